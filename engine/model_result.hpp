// How the chains of one candidate ended. Public, through analyses/fit/result.hpp.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "bayesjd/core/types.hpp"

namespace bayesjd {

enum class StopReason { converged, outscored, max_draws, fixed_draws, modes_differ, failed };

// The log marginal likelihood. An improper prior adds a constant that all candidates share.
struct Evidence {
  double log_evidence = 0;
  double standard_error = 0;
  double probability = 0;  // of this model among the candidates
};

// The result of one candidate. A diagnostic is NaN if there are too few draws to define it. A
// candidate that was ruled out before sampling has no draws, and its log evidence is NaN too.
struct ModelResult {
  Index components = 0;
  double bic = 0;
  bool converged = false;
  StopReason stop_reason = StopReason::max_draws;
  Index warmup_per_chain = 0;
  Index draws_per_chain = 0;
  double max_rhat = 0;
  double min_ess_bulk = 0;
  double min_ess_tail = 0;
  std::vector<double> chain_log_likelihood;  // each chain's mean
  std::optional<Evidence> evidence;          // with Selection::evidence

  // The components, counted from 1, in which the chains found different modes. All chains then
  // restarted from the best mode, whose log-likelihood was `mode_gap` above the next best.
  std::vector<Index> differing;
  double mode_gap = 0;

  // The components that mix too slowly to converge. `converged`, R-hat and ESS leave them out.
  std::vector<Index> unsettled;

  // Internal, and may change: the candidate's name, which need not follow from `components`.
  std::string name;

  // Whether `bic` is only the estimate of a quick fit, which was enough to rule the candidate out.
  bool approximate = false;

  // The share of resamples of the data in which it wins. It is empty if the data has too few parts.
  std::optional<double> support;

  // Whether it lost by an evidence that is not reliable, since its chains did not mix.
  bool unresolved = false;

  // Only the levels of Flury's hierarchy set the fields below. `structure` says what the matrices
  // share at this level.
  std::string structure;

  // The level against unrelated matrices: the likelihood ratio test, and the difference in AIC.
  // `bic` is such a difference too. All but `freedom` are NaN if a matrix is singular.
  std::optional<double> statistic;
  std::optional<Index> freedom;
  std::optional<double> p_value;
  std::optional<double> aic;

  // Among the levels that were scored, by the evidence if there is one and otherwise by BIC.
  std::optional<double> probability;

  // Internal, and may change: whether its mode has components that the data does not hold.
  bool degenerate = false;
};

}  // namespace bayesjd

// How the chains of one M ended. Public, through analyses/fit/result.hpp.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "bayesjd/core/types.hpp"

namespace bayesjd {

enum class StopReason { converged, outscored, max_draws, fixed_draws, modes_differ };

// The log marginal likelihood. With a learned noise scale it has a constant that all M share.
struct Evidence {
  double log_evidence = 0;
  double standard_error = 0;
  double probability = 0;  // of this M among the candidates
};

// One candidate M. A diagnostic is NaN when the draws are too few to define it. One that could not
// win has no draws, and so NaN for its log evidence too.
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

  // Components, from 1, in which the starts' modes differed. The chains then started again at the
  // best, whose log posterior lay `mode_gap` above that of the nearest rival.
  std::vector<Index> differing;
  double mode_gap = 0;

  // Those in which the chains still part. The diagnostics above, and `converged`, are of the rest.
  std::vector<Index> unsettled;

  // Internal, and may change: the candidate's name, which need not follow from `components`.
  std::string name;
};

}  // namespace bayesjd

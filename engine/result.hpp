// What a fit found, in the data's units. Public.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "bayesjd/engine/draws.hpp"
#include "bayesjd/samplers/model.hpp"
#include "bayesjd/samplers/point_estimate.hpp"

namespace bayesjd {

enum class StopReason { converged, outscored, max_draws, fixed_draws };

// The log marginal likelihood. With a learned noise scale it has a constant that all M share.
struct Evidence {
  double log_evidence = 0;
  double standard_error = 0;
  double probability = 0;  // of this M among the candidates
};

// One candidate M. A diagnostic is NaN when the draws are too few to define it.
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
};

struct Estimate {
  Matrix mode;
  Matrix mean;
  Matrix sd;
  Matrix lower;  // 5%
  Matrix upper;  // 95%
};

struct Result {
  Index components = 0;  // the selected M; all that follows `models` is of that model
  Likelihood likelihood = Likelihood::general;
  bool converged = false;
  std::vector<std::string> warnings;
  std::vector<ModelResult> models;  // by rising M

  Estimate B;               // N x M
  Estimate eigenvalues;     // K x M
  Estimate noise_variance;  // K x 1. Wishart: the variance outside B, or 0 x 1 when M = N
  Matrix B_mcse;            // the Monte Carlo standard error of B.mean
  Draws draws;
  std::vector<PointEstimate> point_estimates;  // those of Options::compare

  const ModelResult& selected() const;
};

}  // namespace bayesjd

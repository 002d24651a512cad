// What a fit found, in the data's units. Public.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "bayesjd/engine/draws.hpp"
#include "bayesjd/engine/model_result.hpp"
#include "bayesjd/samplers/model.hpp"
#include "bayesjd/samplers/point_estimate.hpp"

namespace bayesjd {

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

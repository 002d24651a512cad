// The analysis "bingham": chains from the density exp(x' A x) on the sphere, for one matrix A.
#pragma once

#include "bayesjd/analyses/fit/fit.hpp"

namespace bayesjd::internal {

// Each matrix is draws x chains.
struct BinghamRun {
  Matrices coordinates;
  Matrix log_density;
  Vector bounds;  // of the log density: the least and the greatest eigenvalue
};

// Makes stop.draws draws a chain.
BinghamRun run_bingham(const Matrices& matrices, const Options& options);

}  // namespace bayesjd::internal

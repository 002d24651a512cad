// The analysis "bingham": chains from the density exp(x' A x) on the sphere, for one matrix A.
#pragma once

#include "bayesjd/analyses/fit/fit.hpp"

namespace bayesjd::internal {

// Each matrix is draws x chains.
struct BinghamRun {
  Matrices coordinates;
  Matrix log_density;
  Vector bounds;  // the log density's range: the least and the greatest eigenvalue of A
};

// Makes stop.draws draws in each chain.
BinghamRun run_bingham(const Matrices& matrices, const Options& options);

}  // namespace bayesjd::internal

// AC-DC (Yeredor 2002): least squares in C_k - A diag(lambda_k) A', by turns over all eigenvalues
// ("diagonal centres") and over each column of A ("alternating columns").
#pragma once

#include "bayesjd/samplers/baselines/least_squares.hpp"

namespace bayesjd::internal {

// Takes symmetric matrices with entries near 1, and returns the columns in no special order.
Iterated run_acdc(const Matrices& matrices, Index components);

}  // namespace bayesjd::internal

// AC-DC (Yeredor 2002) fits C_k = A diag(lambda_k) A' by least squares. It alternates between all
// eigenvalues ("diagonal centres") and each column of A in turn ("alternating columns").
#pragma once

#include "bayesjd/samplers/baselines/least_squares.hpp"

namespace bayesjd::internal {

// Takes symmetric matrices scaled to entries of order 1. The columns are returned unsorted.
Iterated run_acdc(const Matrices& matrices, Index components);

}  // namespace bayesjd::internal

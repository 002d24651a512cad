// FFDiag (Ziehe et al. 2004) iterates V <- (I + W) V, where W has a zero diagonal and minimises the
// linearised off-diagonal part of V C_k V'. That takes one 2 x 2 system for each pair of rows.
#pragma once

#include "bayesjd/samplers/baselines/least_squares.hpp"

namespace bayesjd::internal {

// Takes symmetric matrices scaled to entries of order 1. The columns are returned unsorted.
Iterated run_ffdiag(const Matrices& matrices);

}  // namespace bayesjd::internal

// FFDiag (Ziehe et al. 2004): V <- (I + W) V, where W has a zero diagonal and minimises the
// linearised off-diagonal part of V C_k V'. That problem falls apart into one 2 x 2 system a pair.
#pragma once

#include "bayesjd/samplers/baselines/least_squares.hpp"

namespace bayesjd::internal {

// Takes symmetric matrices with entries near 1, and returns the columns in no special order.
Iterated run_ffdiag(const Matrices& matrices);

}  // namespace bayesjd::internal

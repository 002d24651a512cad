// Whitening for matrices that need not be definite.
#pragma once

#include "bayesjd/data/signals/whitening.hpp"

namespace bayesjd::internal {

// Returns the symmetric parts side by side, as N x NK, divided by their largest entry.
Matrix side_by_side(const Matrices& matrices);

// Returns the map after which the squares of the matrices in `stack` sum to about a multiple of the
// identity. It drops directions in which all are zero, at their relative `precision`.
Whitening balancing_map(const Matrix& stack, double precision);

// The rank of that map, which takes less time than the map.
Index common_rank(const Matrix& stack, double precision);

}  // namespace bayesjd::internal

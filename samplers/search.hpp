// The warm-up search. With M below the truth the posterior has one mode for each subset of the
// eigenvectors, and a Gibbs chain stays in the first that it meets.
#pragma once

#include "bayesjd/samplers/family.hpp"

namespace bayesjd::internal {

// Jointly diagonalises the whole frame, from `basis`. Serves every M of one chain.
Matrix diagonalise_frame(const PackedData& data, const Matrix& basis);

// Swaps columns of a diagonalised frame in and out of B while the posterior rises.
State search_start(const Family& family, const Matrix& diagonalised, Index components);

// The state at `basis` itself, with no search.
State state_at(const Family& family, const Matrix& basis, Index components);

}  // namespace bayesjd::internal

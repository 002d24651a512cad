// The warm-up search. With M below the truth the posterior has one mode for each subset of the
// eigenvectors, and a Gibbs chain stays in the first that it meets.
#pragma once

#include "bayesjd/samplers/orthogonal/family.hpp"

namespace bayesjd::internal {

// Jointly diagonalises the whole frame, from `basis`.
Matrix diagonalise_frame(const PackedData& data, const Matrix& basis);

// The part of the search that serves every M of one chain. It diagonalises a small frame, and a
// wide one only until its strong columns stand out.
Matrix open_search(const PackedData& data, const Matrix& basis);

// A quick search spends only a few sweeps on a wide frame.
enum class Search { thorough, quick };

// From `open_search`, swaps columns in and out of B while the posterior rises.
State search_start(const Family& family, const Matrix& opened, Index components,
                   Search search = Search::thorough);

// The log-likelihoods for M = first, ..., end - 1, with the best M columns of `basis` as they are.
Vector nested_log_likelihoods(const Family& family, const Matrix& basis, Index first, Index end);

// The state at `basis` itself, with no search.
State state_at(const Family& family, const Matrix& basis, Index components);

}  // namespace bayesjd::internal

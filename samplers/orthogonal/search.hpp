// The warm-up search for the best mode. If M is below the true number of components, the posterior
// has a mode for each subset of the eigenvectors, and a Gibbs chain stays in the first it reaches.
#pragma once

#include "bayesjd/samplers/orthogonal/family.hpp"

namespace bayesjd::internal {

// The search takes short cuts in a wide frame.
inline bool is_wide(const PackedData& data) {
  return data.size >= 40;
}

// Jointly diagonalises the whole frame, from `basis`.
Matrix diagonalise_frame(const PackedData& data, const Matrix& basis);

// Runs the part of one chain's search that all M share. It diagonalises a small frame fully, and a
// wide one only until its strong columns stand out.
Matrix open_search(const PackedData& data, const Matrix& basis);

// A quick search spends only a few sweeps on a wide frame.
enum class Search { thorough, quick };

// Takes the result of `open_search`, and swaps columns in and out of B while the posterior rises.
State search_start(const Family& family, const Matrix& opened, Index components,
                   Search search = Search::thorough);

// Does the same from a frame that is not to be diagonalised first, since its columns are a guess.
State search_from(const Family& family, const Matrix& basis, Index components);

// Returns the log-likelihoods for M in [first, end), each with the best M columns of `basis`.
Vector nested_log_likelihoods(const Family& family, const Matrix& basis, Index first, Index end);

// The state at `basis` itself, with no search.
State state_at(const Family& family, const Matrix& basis, Index components);

}  // namespace bayesjd::internal

// Finds components that the data cannot tell apart. Aligning the draws would hide that ambiguity.
#pragma once

#include <vector>

#include "bayesjd/samplers/common/diagonalised.hpp"

namespace bayesjd::internal {

// An M x M array, of which only the entries above the diagonal are used.
using PairFlags = Eigen::ArrayXX<bool>;

// Flags the pairs whose eigenvalues differ by no more than noise. The noise level is the model's,
// or that of the residuals if it is larger.
PairFlags alike_pairs(const Diagonalised& mode);

// Statistics of each pair's 2 x 2 blocks of T, in units of the noise variance.
struct PairSpread {
  Matrix gap;    // how far the blocks are from multiples of the identity, on their best common axes
  Matrix cross;  // the sum of the squares of their off-diagonal entries
};

// If `origin` is given, the statistics are computed from the difference between T and its T.
PairSpread pair_spread(const Diagonalised& mode, const Congruence* origin = nullptr);

// Returns the connected groups of two or more components (counted from 0) that the pairs form.
std::vector<std::vector<Index>> linked_groups(const PairFlags& pairs);

}  // namespace bayesjd::internal

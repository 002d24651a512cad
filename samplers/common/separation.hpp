// Finds components that the data cannot tell apart, which alignment would hide.
#pragma once

#include <vector>

#include "bayesjd/samplers/common/diagonalised.hpp"

namespace bayesjd::internal {

// M x M, and read above the diagonal.
using PairFlags = Eigen::ArrayXX<bool>;

// The pairs whose eigenvalues differ by no more than the noise that the likelihood and the
// residuals show.
PairFlags alike_pairs(const Diagonalised& mode);

// For each pair, of its 2 x 2 blocks of T, in units of their variance.
struct PairSpread {
  Matrix gap;    // how far they lie from multiples of the identity, along their best common axes
  Matrix cross;  // the sum of the squares of their off-diagonal entries
};

// With an `origin`, that of the blocks' change from there.
PairSpread pair_spread(const Diagonalised& mode, const Congruence* origin = nullptr);

// The groups of two or more components, counted from 0, that the pairs link.
std::vector<std::vector<Index>> linked_groups(const PairFlags& pairs);

}  // namespace bayesjd::internal

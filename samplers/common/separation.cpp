#include "bayesjd/samplers/common/separation.hpp"

#include <algorithm>
#include <numeric>

namespace bayesjd::internal {
namespace {

// If two components have equal eigenvalues, p = (T_ii - T_jj) / 2 and q = T_ij are both noise, and
// the mode just rotates the pair until p is the larger. The posterior can then look sharp, so this
// tests the gap between the two sums of squares instead. In units of the noise variance, the gap is
// chi-squared on 2 degrees of freedom for K = 1. For large K, its square is 4K times such a
// variable.
bool separable(const Congruence& frame, const Array& precision, Index i, Index j) {
  constexpr double critical = 13.8;  // the 0.1% point
  const double p = (precision * (frame.entry(i, i) - frame.entry(j, j)).square()).sum() / 4;
  const double q = (precision * frame.entry(i, j).square()).sum();
  const double noise = std::max(q, static_cast<double>(precision.size()));  // larger for a poor fit
  return (p - q) * (p - q) > critical * (critical + 4 * noise);
}

}  // namespace

PairFlags alike_pairs(const Diagonalised& mode) {
  const Index components = mode.components;
  return PairFlags::NullaryExpr(components, components, [&](Index i, Index j) {
    return i < j && !separable(mode.matrices, mode.precision(i, j), i, j);
  });
}

// The gap is the modulus of the weighted sum of (p + iq)^2, which no rotation of the pair changes.
PairSpread pair_spread(const Diagonalised& mode, const Congruence* origin) {
  const Congruence& frame = mode.matrices;
  const Index components = mode.components;
  PairSpread spread{Matrix::Zero(components, components), Matrix::Zero(components, components)};
  Array p;
  Array q;
  for (Index j = 0; j < components; ++j) {
    for (Index i = 0; i < j; ++i) {
      p = (frame.entry(i, i) - frame.entry(j, j)) / 2;
      q = frame.entry(i, j);
      if (origin) {
        p -= (origin->entry(i, i) - origin->entry(j, j)) / 2;
        q -= origin->entry(i, j);
      }
      const Array precision = mode.precision(i, j);
      spread.cross(i, j) = (precision * q * q).sum();
      spread.gap(i, j) =
          std::hypot((precision * (p * p - q * q)).sum(), 2 * (precision * p * q).sum());
    }
  }
  return spread;
}

std::vector<std::vector<Index>> linked_groups(const PairFlags& pairs) {
  std::vector<Index> label(pairs.rows());
  std::iota(label.begin(), label.end(), 0);
  for (Index i = 0; i < pairs.rows(); ++i) {
    for (Index j = i + 1; j < pairs.rows(); ++j) {
      if (!pairs(i, j)) continue;
      const auto [kept, merged] = std::minmax({label[i], label[j]});
      std::replace(label.begin(), label.end(), merged, kept);
    }
  }
  std::vector<std::vector<Index>> groups(label.size());
  for (Index m = 0; m < pairs.rows(); ++m) groups[label[m]].push_back(m);
  std::erase_if(groups, [](const auto& group) { return group.size() < 2; });
  return groups;
}

}  // namespace bayesjd::internal

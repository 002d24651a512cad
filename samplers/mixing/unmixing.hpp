// The filters of a mixing that need not be orthogonal: the columns of the basis are the rows of W.
#pragma once

#include "bayesjd/samplers/common/congruence.hpp"

namespace bayesjd::internal {

// Given the variances, W has the density |det W|^nu exp(-sum_km weights[m][k] T_k[m,m] / 2) under
// the invariant measure, where weights[m][k] = nu_k / lambda_km.
template <typename Real>
class UnmixingOf : public CongruenceOf<Real> {
 public:
  using CongruenceOf<Real>::CongruenceOf;

  // Also clears the rounding of past moves.
  void reset(const Matrix& filters);

  // Mixes every pair of filters once, by a step that keeps that density and is over-relaxed by
  // `strength`, or to the pair's mode when `rng` is null. The filters from `end` on are not paired
  // with one another. No move changes det W: drawing the scale of the variances does that work.
  void mix_pairs(const Rows& weights, Index end, Rng* rng, double strength = 0);

 private:
  using CongruenceOf<Real>::basis_;
  using CongruenceOf<Real>::loops_;

  void mix_tile(const simd::Tile& tile, const RowsOf<Real>& weights, Rng* rng, double strength);
};

using Unmixing = UnmixingOf<double>;

}  // namespace bayesjd::internal

// Updates the filters of the non-orthogonal model. The columns of the basis are the rows of W.
#pragma once

#include "bayesjd/samplers/common/congruence.hpp"

namespace bayesjd::internal {

// Given the variances, W has the density |det W|^nu exp(-sum_km weights[m][k] T_k[m,m] / 2) under
// the invariant measure, where weights[m][k] = nu_k / lambda_km.
template <typename Real>
class UnmixingOf : public CongruenceOf<Real> {
 public:
  using CongruenceOf<Real>::CongruenceOf;

  // Sets the filters and recomputes T, which clears the rounding error of past updates.
  void reset(const Matrix& filters);

  // Updates each pair of filters once, by an MCMC step that is over-relaxed by `strength`, or moves
  // it to its conditional mode if `rng` is null. The filters from `end` on are not paired with one
  // another. No update changes det W, since the scale is sampled through the levels instead.
  void mix_pairs(const Rows& weights, Index end, Rng* rng, double strength = 0);

 private:
  using CongruenceOf<Real>::basis_;
  using CongruenceOf<Real>::loops_;

  void mix_tile(const simd::Tile& tile, const RowsOf<Real>& weights, simd::TileTurns& turns,
                Rng* rng, double strength);
};

using Unmixing = UnmixingOf<double>;

}  // namespace bayesjd::internal

// The posterior of the non-orthogonal model in unconstrained coordinates, for bridge sampling.
#pragma once

#include "bayesjd/samplers/mixing/problem.hpp"

namespace bayesjd::internal {

// The variances and the steady sources are integrated out exactly, which leaves the M filters. Each
// is exp(s) times the sum of the mode's filter and some amount of each other filter of the mode.
// The coordinates are s and those amounts. The density is zero where alignment would reorder the
// filters. Elsewhere it is multiplied by the number of their orders and signs.
class MixingDensity {
 public:
  // The matrices' mean, weighted by their degrees of freedom, must be the identity.
  MixingDensity(const MixingProblem& problem, const MixingState& mode);

  std::vector<Index> blocks() const;

  // Converts an aligned draw to coordinates. Its filters may have any scale, as that is redrawn.
  Vector point_of(const Matrix& filters, const Matrix& variances, Rng& rng) const;

  double log_density(const Vector& point) const;

 private:
  struct Entry {
    Index row;
    Index column;
  };

  const MixingProblem& problem_;
  Index components_;
  Matrix mode_;  // N x N filters, of which the first M are scaled to a level of 1
  Matrix mode_inverse_;
  std::vector<Entry> entries_;  // each coordinate's position among the N x M amounts
  double constant_;
};

}  // namespace bayesjd::internal

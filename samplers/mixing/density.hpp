// The posterior of the non-orthogonal model in plain coordinates, for bridge sampling.
#pragma once

#include "bayesjd/samplers/mixing/problem.hpp"

namespace bayesjd::internal {

// The variances and the steady sources are integrated out exactly, which leaves the M filters. Each
// is exp(s) times the mode's, plus some of each other filter of the mode. The coordinates are s and
// those amounts. The density is zero where alignment would reorder the filters, and counts every
// order and sign elsewhere.
class MixingDensity {
 public:
  // The matrices' mean, weighted by their freedom, must be the identity.
  MixingDensity(const MixingProblem& problem, const MixingState& mode);

  std::vector<Index> blocks() const;

  // Of an aligned draw of M filters at any scale, which is drawn anew.
  Vector point_of(const Matrix& filters, const Matrix& variances, Rng& rng) const;

  double log_density(const Vector& point) const;

 private:
  struct Entry {
    Index row;
    Index column;
  };

  const MixingProblem& problem_;
  Index components_;
  Matrix mode_;  // N x N filters, the first M at a level of 1
  Matrix mode_inverse_;
  std::vector<Entry> entries_;  // of the N x M amounts, in the order of the coordinates
  double constant_;
};

}  // namespace bayesjd::internal

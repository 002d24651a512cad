// The components' log powers, corrected for the sources that leak in where a unit's mixing is not
// the shared one.
#pragma once

#include "bayesjd/data/observations/design.hpp"
#include "bayesjd/data/signals/whitening.hpp"

namespace bayesjd::internal {

// Let the shared filters turn a unit's sources into G s, with G = I + P. Source j then adds P_ij²
// of its power to component i, which pulls every ratio towards 1. But take a matrix C of the unit,
// and the unit's mean C̄. In the components, C C̄⁻¹ = G R G⁻¹, where R has the sources' true powers
// over their means. Source j enters its diagonal by P_ij P_ji, which has either sign and averages
// out over units. No label is used, so a permutation test stays exact.
class CorrectedPowers {
 public:
  // `matrices` are in the channels, as they were given. All three arguments must outlive this.
  CorrectedPowers(const Matrices& matrices, const Levels& units, const Whitening& whitening);

  // Matrices x components. A unit with one matrix gets no correction.
  Matrix logarithms(const Matrix& filters) const;

 private:
  const Matrices& matrices_;
  const Levels& units_;
  const Whitening& whitening_;
  Matrices whitened_;
  Matrices inverse_means_;  // of each unit's whitened matrices
};

}  // namespace bayesjd::internal

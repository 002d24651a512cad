// Coordinates for B around a reference frame, in which the uniform density is known exactly.
#pragma once

#include "bayesjd/core/algebra.hpp"

namespace bayesjd::internal {

// Column m, counted from 0, has N - m - 1 coordinates. They give the direction and the angle (under
// 90 degrees) of its rotation from the reference, within the space orthogonal to the earlier
// columns. The chart covers every B, up to the signs or phases of its columns. A complex column has
// twice as many coordinates.
class Chart {
 public:
  Chart(Matrix reference, Index components, const Algebra& algebra = real_numbers)
      : reference_(std::move(reference)), components_(components), algebra_(algebra) {}

  Vector coordinates(const Matrix& basis) const;

  // Sets `frame` to B completed to N columns, and returns the uniform distribution's log density.
  // That is minus infinity outside the chart, and where alignment would reorder the columns.
  double place(const Eigen::Ref<const Vector>& coordinates, Matrix& frame) const;

 private:
  Matrix reference_;
  Index components_;
  Algebra algebra_;
};

}  // namespace bayesjd::internal

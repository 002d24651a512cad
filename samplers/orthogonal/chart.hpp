// Coordinates for B around a reference frame, in which the uniform density is known exactly.
#pragma once

#include "bayesjd/core/types.hpp"

namespace bayesjd::internal {

// Column m has N - m - 1 coordinates, counting m from 0: the direction and the angle, under 90
// degrees, by which it is turned from its reference, among the directions that the earlier columns
// leave. The signs of the columns are ignored, and the chart covers everything else.
class Chart {
 public:
  Chart(Matrix reference, Index components)
      : reference_(std::move(reference)), components_(components) {}

  Vector coordinates(const Matrix& basis) const;

  // Completes B to a frame, and returns the log density of the uniform distribution. That is minus
  // infinity outside the chart, and where alignment would put the columns in another order.
  double place(const Eigen::Ref<const Vector>& coordinates, Matrix& frame) const;

 private:
  Matrix reference_;
  Index components_;
};

}  // namespace bayesjd::internal

// The iterations behind `point_estimate`.
#pragma once

#include <functional>

#include "bayesjd/samplers/point_estimate.hpp"

namespace bayesjd::internal {

// Called once an iteration; it may throw to stop the work.
using Poll = std::function<void()>;

PointEstimate point_estimate(const Matrices& matrices, Index components, Estimator estimator,
                             const Poll& poll);

// These take symmetric matrices with entries near 1, and return the columns in no special order.
PointEstimate run_acdc(const Matrices& matrices, Index components, const Poll& poll);
PointEstimate run_ffdiag(const Matrices& matrices, const Poll& poll);

// K x M: the eigenvalues that fit best in least squares, for columns that need not be orthogonal.
Matrix fitted_eigenvalues(const Matrices& matrices, const Matrix& basis);

}  // namespace bayesjd::internal

// The iterations behind `point_estimate`.
#pragma once

#include "bayesjd/samplers/point_estimate.hpp"

namespace bayesjd::internal {

// These take symmetric matrices with entries near 1, and return the columns in no special order.
PointEstimate run_acdc(const Matrices& matrices, Index components);
PointEstimate run_ffdiag(const Matrices& matrices);

// K x M: the eigenvalues that fit best in least squares, for columns that need not be orthogonal.
Matrix fitted_eigenvalues(const Matrices& matrices, const Matrix& basis);

}  // namespace bayesjd::internal

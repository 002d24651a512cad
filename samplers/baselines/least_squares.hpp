// Code that the iterative estimators behind `point_estimate` share.
#pragma once

#include "bayesjd/core/types.hpp"

namespace bayesjd::internal {

struct Iterated {
  Matrix B;
  bool converged = false;
  Index iterations = 0;
};

// K x M: the eigenvalues that fit best in least squares, for columns that need not be orthogonal.
Matrix fitted_eigenvalues(const Matrices& matrices, const Matrix& basis);

}  // namespace bayesjd::internal

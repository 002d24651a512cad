#include "bayesjd/core/linear_algebra.hpp"

#include <Eigen/QR>

namespace bayesjd::internal {

Matrix product(const Matrix& left, const Matrix& right) {
  return left * right;
}

Matrix pseudo_inverse(const Matrix& matrix) {
  return matrix.completeOrthogonalDecomposition().solve(
      Matrix::Identity(matrix.rows(), matrix.rows()).eval());
}

}  // namespace bayesjd::internal

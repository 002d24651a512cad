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

void orthonormalise(Eigen::Ref<Matrix> columns) {
  for (Index j = 0; j < columns.cols(); ++j) {
    for (Index i = 0; i < j; ++i)
      columns.col(j) -= columns.col(i).dot(columns.col(j)) * columns.col(i);
    columns.col(j).normalize();
  }
}

}  // namespace bayesjd::internal

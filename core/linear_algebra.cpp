#include "bayesjd/core/linear_algebra.hpp"

#include <Eigen/Cholesky>
#include <Eigen/Eigenvalues>
#include <Eigen/LU>
#include <Eigen/QR>
#include <algorithm>
#include <numeric>

#include "bayesjd/core/multiply.hpp"
#include "bayesjd/core/platform/interrupt.hpp"

namespace bayesjd::internal {
namespace {

Matrix multiplied(const Strided<double>& left, const Strided<double>& right) {
  poll_interrupt();
  Matrix result(left.rows, right.columns);
  multiply(left, right, result.data(), result.rows());
  return result;
}

}  // namespace

Matrix product(const Matrix& left, const Matrix& right) {
  eigen_assert(left.cols() == right.rows());
  return multiplied(strided(left), strided(right));
}

Matrix inner_products(const Eigen::Ref<const Matrix>& left, const Eigen::Ref<const Matrix>& right) {
  eigen_assert(left.rows() == right.rows());
  return multiplied(strided(left).transposed(), strided(right));
}

double leading_sign(const Eigen::Ref<const Vector>& column) {
  Index largest = 0;
  column.cwiseAbs().maxCoeff(&largest);
  return std::copysign(1.0, column[largest]);
}

Vector counting_from_one(Index count) {
  return Vector::LinSpaced(count, 1, static_cast<double>(count));
}

std::vector<Index> falling_order(const Vector& keys) {
  std::vector<Index> order(keys.size());
  std::iota(order.begin(), order.end(), 0);
  std::stable_sort(order.begin(), order.end(), [&](Index a, Index b) { return keys[a] > keys[b]; });
  return order;
}

Matrix pseudo_inverse(const Matrix& matrix) {
  return matrix.completeOrthogonalDecomposition().solve(
      Matrix::Identity(matrix.rows(), matrix.rows()).eval());
}

Matrix inverse(const Matrix& matrix) {
  return matrix.partialPivLu().inverse();
}

Matrix dual_columns(const Matrix& matrix, Index count) {
  return matrix.transpose().partialPivLu().solve(Matrix::Identity(matrix.rows(), count).eval());
}

double log_volume(const Matrix& matrix) {
  return matrix.partialPivLu().matrixLU().diagonal().array().abs().log().sum();
}

double log_determinant(const Matrix& matrix) {
  poll_interrupt();
  const Eigen::LLT<Matrix> cholesky(matrix);
  const Array pivots = cholesky.matrixLLT().diagonal().array().square();
  const bool definite =
      cholesky.info() == Eigen::Success && (pivots > 1e-12 * matrix.diagonal().array()).all();
  return definite ? pivots.log().sum() : undefined;
}

Matrix cholesky_factor(const Matrix& matrix) {
  return Eigen::LLT<Matrix>(matrix).matrixL();
}

Matrix weighted_sum(const Matrices& matrices, const Array& weights) {
  Matrix sum = Matrix::Zero(matrices[0].rows(), matrices[0].cols());
  for (Index k = 0; k < weights.size(); ++k) sum += weights[k] * matrices[k];
  return sum;
}

Spectrum symmetric_eigen(const Matrix& matrix) {
  poll_interrupt();
  const Eigen::SelfAdjointEigenSolver<Matrix> solver(matrix);
  return {solver.eigenvalues(), solver.eigenvectors()};
}

Vector symmetric_eigenvalues(const Matrix& matrix) {
  return Eigen::SelfAdjointEigenSolver<Matrix>(matrix, Eigen::EigenvaluesOnly).eigenvalues();
}

}  // namespace bayesjd::internal

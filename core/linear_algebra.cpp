#include "bayesjd/core/linear_algebra.hpp"

#include <Eigen/Cholesky>
#include <Eigen/Eigenvalues>
#include <Eigen/LU>
#include <Eigen/QR>
#include <algorithm>
#include <numeric>

#include "bayesjd/core/multiply.hpp"
#include "bayesjd/core/platform/interrupt.hpp"
#include "bayesjd/core/vector_math.hpp"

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

// These two are called for each matrix or each step of a climb. They are written out because Eigen
// cannot choose its instructions at run time, and takes several times as long.

// Crout's elimination with partial pivoting. The rows of U are kept as the columns of `upper`.
double log_volume(const Matrix& matrix) {
  const Index size = matrix.rows();
  Matrix lower = matrix;
  Matrix upper(size, size);
  Array pivots(size);
  for (Index j = 0; j < size; ++j) {
    const Index rest = size - j - 1;
    subtract_columns(&lower(j, 0), size, &upper(j, 0), size, j, rest + 1, &lower(j, j));
    Index largest = 0;
    pivots[j] = lower.col(j).tail(rest + 1).cwiseAbs().maxCoeff(&largest);
    if (pivots[j] == 0) return -HUGE_VAL;
    if (rest == 0) break;
    if (largest > 0) lower.row(j).swap(lower.row(j + largest));
    lower.col(j).tail(rest) /= lower(j, j);
    upper.col(j).tail(rest) = lower.row(j).tail(rest);
    subtract_columns(&upper(j + 1, 0), size, &lower(j, 0), size, j, rest, &upper(j + 1, j));
  }
  return pivots.log().sum();
}

// Cholesky's elimination, one column at a time.
double log_determinant(Matrix matrix) {
  poll_interrupt();
  const Index size = matrix.rows();
  Array pivots(size);
  for (Index j = 0; j < size; ++j) {
    const double diagonal = matrix(j, j);
    subtract_columns(&matrix(j, 0), size, &matrix(j, 0), size, j, size - j, &matrix(j, j));
    pivots[j] = matrix(j, j);
    if (!(pivots[j] > 1e-12 * std::abs(diagonal))) return undefined;
    matrix.col(j).tail(size - j) *= 1 / std::sqrt(pivots[j]);
  }
  return pivots.log().sum();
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

#include "bayesjd/core/algebra.hpp"

#include <Eigen/Eigenvalues>

#include "bayesjd/core/platform/interrupt.hpp"

namespace bayesjd::internal {
namespace {

using HermitianSolver = Eigen::SelfAdjointEigenSolver<ComplexMatrix>;

HermitianSolver solve_hermitian(const Matrix& real_form, int wanted) {
  poll_interrupt();
  return HermitianSolver(complex_numbers.as_complex(real_form.leftCols(real_form.cols() / 2)),
                         wanted);
}

// The imaginary part of the inner product of two stacked columns.
double quadrature(const Eigen::Ref<const Vector>& left, const Eigen::Ref<const Vector>& right) {
  const Index size = left.size() / 2;
  return left.head(size).dot(right.tail(size)) - left.tail(size).dot(right.head(size));
}

}  // namespace

Phase phase_of(std::complex<double> number) {
  const double modulus = std::abs(number);
  return modulus > 0 ? number / modulus : 1;
}

Matrix Algebra::real_form(const Matrix& columns) const {
  if (!is_complex()) return columns;
  const Index size = size_of(columns);
  Matrix form(columns.rows(), 2 * columns.cols());
  form.leftCols(columns.cols()) = columns;
  form.topRightCorner(size, columns.cols()) = -columns.bottomRows(size);
  form.bottomRightCorner(size, columns.cols()) = columns.topRows(size);
  return form;
}

ComplexMatrix Algebra::as_complex(const Matrix& columns) const {
  ComplexMatrix numbers = columns.topRows(size_of(columns)).cast<std::complex<double>>();
  if (is_complex()) numbers.imag() = columns.bottomRows(numbers.rows());
  return numbers;
}

Matrix Algebra::stacked(const ComplexMatrix& columns) const {
  Matrix both(parts * columns.rows(), columns.cols());
  both.topRows(columns.rows()) = columns.real();
  if (is_complex()) both.bottomRows(columns.rows()) = columns.imag();
  return both;
}

Matrix Algebra::sum_of_parts(const Matrix& columns) const {
  if (!is_complex()) return columns;
  return columns.topRows(size_of(columns)) + columns.bottomRows(size_of(columns));
}

// The values are divided by the largest first, so that their squares cannot overflow.
Matrix Algebra::moduli(const Matrix& columns) const {
  if (!is_complex()) return columns.cwiseAbs();
  if (columns.size() == 0) return sum_of_parts(columns);
  const double unit =
      std::max(columns.lpNorm<Eigen::Infinity>(), std::numeric_limits<double>::min());
  return unit * sum_of_parts((columns / unit).cwiseAbs2()).cwiseSqrt();
}

Matrix Algebra::product(const Matrix& left, const Matrix& right) const {
  return is_complex() ? internal::product(real_form(left), right) : internal::product(left, right);
}

Matrix Algebra::inner_products(const Eigen::Ref<const Matrix>& left,
                               const Eigen::Ref<const Matrix>& right) const {
  return is_complex() ? internal::inner_products(real_form(left), right)
                      : internal::inner_products(left, right);
}

Matrix Algebra::inverse(const Matrix& columns) const {
  return is_complex() ? adjoint(dual_columns(columns, columns.cols())) : internal::inverse(columns);
}

Matrix Algebra::dual_columns(const Matrix& columns, Index count) const {
  return is_complex() ? internal::dual_columns(real_form(columns), count)
                      : internal::dual_columns(columns, count);
}

double Algebra::log_volume(const Matrix& columns) const {
  return is_complex() ? internal::log_volume(real_form(columns)) / 2
                      : internal::log_volume(columns);
}

void Algebra::remove_along(const Eigen::Ref<const Vector>& axis, Eigen::Ref<Vector> column) const {
  column -= axis.dot(column) * axis;
  if (!is_complex()) return;
  const Index size = axis.size() / 2;
  const double amount = quadrature(axis, column);
  column.head(size) += amount * axis.tail(size);
  column.tail(size) -= amount * axis.head(size);
}

void Algebra::orthonormalise(Eigen::Ref<Matrix> columns) const {
  for (Index j = 0; j < columns.cols(); ++j) {
    for (Index i = 0; i < j; ++i) remove_along(columns.col(i), columns.col(j));
    columns.col(j).normalize();
  }
}

Matrix Algebra::completed_basis(const Matrix& columns) const {
  Matrix basis = eigen(-composed(columns, Vector::Ones(columns.cols()))).vectors;
  basis.leftCols(columns.cols()) = columns;
  return basis;
}

Matrix Algebra::adjoint(const Matrix& columns) const {
  if (!is_complex()) return columns.transpose();
  return real_form(columns).topRows(size_of(columns)).transpose();
}

Matrix Algebra::composed(const Matrix& columns, const Vector& weights) const {
  return real_form(product(columns * weights.asDiagonal(), adjoint(columns)));
}

Spectrum Algebra::eigen(const Matrix& matrix) const {
  if (!is_complex()) return symmetric_eigen(matrix);
  const HermitianSolver solver = solve_hermitian(matrix, Eigen::ComputeEigenvectors);
  return {solver.eigenvalues(), stacked(solver.eigenvectors())};
}

Vector Algebra::eigenvalues(const Matrix& matrix) const {
  if (!is_complex()) return symmetric_eigenvalues(matrix);
  return solve_hermitian(matrix, Eigen::EigenvaluesOnly).eigenvalues();
}

Phase Algebra::leading_phase(const Vector& column) const {
  if (!is_complex()) return leading_sign(column);
  Index largest = 0;
  moduli(column).col(0).maxCoeff(&largest);
  return phase_of({column[largest], -column[column.size() / 2 + largest]});
}

Vector Algebra::times(const Vector& column, Phase factor) const {
  if (!is_complex()) return factor.real() * column;
  return real_form(column) * Eigen::Vector2d(factor.real(), factor.imag());
}

Matrix Algebra::in_phase_with(Matrix columns, const Matrix& reference) const {
  for (Index m = 0; is_complex() && m < columns.cols(); ++m) {
    const Vector column = columns.col(m);
    columns.col(m) = times(
        column, phase_of({column.dot(reference.col(m)), quadrature(column, reference.col(m))}));
  }
  return columns;
}

}  // namespace bayesjd::internal

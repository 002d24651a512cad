#include "bayesjd/samplers/baselines/acdc.hpp"

#include "bayesjd/core/linear_algebra.hpp"
#include "bayesjd/core/platform/interrupt.hpp"
#include "bayesjd/core/symmetric_eigen.hpp"

namespace bayesjd::internal {
namespace {

// The best column is the leading eigenvector of sum_k lambda_km (C_k minus the other components).
// It is kept at unit length, and the eigenvalues are rescaled. Returns how far the column moved.
double update_column(const Matrices& matrices, Index m, Matrix& basis, Matrix& eigenvalues) {
  Vector overlap = eigenvalues.transpose().lazyProduct(eigenvalues.col(m));
  const double energy = std::exchange(overlap[m], 0);
  Matrix target = -product(basis * overlap.asDiagonal(), basis.transpose());
  for (Index k = 0; k < eigenvalues.rows(); ++k) target += eigenvalues(k, m) * matrices[k];
  const Spectrum spectrum = symmetric_eigen(target);
  const double largest = spectrum.values.maxCoeff();
  if (!(largest > 0 && energy > 0)) {
    eigenvalues.col(m).setZero();
    return 0;
  }
  Vector column = spectrum.vectors.rightCols<1>();
  if (column.dot(basis.col(m)) < 0) column = -column;
  const double moved = (column - basis.col(m)).norm();
  basis.col(m) = column;
  eigenvalues.col(m) *= largest / energy;
  return moved;
}

}  // namespace

Iterated run_acdc(const Matrices& matrices, Index components) {
  constexpr Index max_iterations = 20'000;
  const Index size = matrices[0].rows();
  Matrix squares = Matrix::Zero(size, size);
  for (const Matrix& matrix : matrices) squares += product(matrix, matrix);
  Iterated result;
  result.B = symmetric_eigen(squares).vectors.rightCols(components);  // spans the signal
  while (!result.converged && result.iterations < max_iterations) {
    poll_interrupt();
    ++result.iterations;
    Matrix eigenvalues = fitted_eigenvalues(matrices, result.B);
    double moved = 0;
    for (Index m = 0; m < components; ++m)
      moved = std::max(moved, update_column(matrices, m, result.B, eigenvalues));
    result.converged = moved < 1e-13;
  }
  return result;
}

}  // namespace bayesjd::internal

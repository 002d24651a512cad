#include "bayesjd/samplers/baselines/point_estimate.hpp"

#include "bayesjd/core/checks.hpp"
#include "bayesjd/core/linear_algebra.hpp"
#include "bayesjd/core/message.hpp"
#include "bayesjd/core/platform/interrupt.hpp"
#include "bayesjd/diagnostics/convention.hpp"
#include "bayesjd/samplers/common/frame.hpp"
#include "bayesjd/samplers/common/terms.hpp"

namespace bayesjd::internal {
namespace {

// Each estimator takes symmetric matrices with entries of order 1, and leaves its columns unsorted.
struct Iterated {
  Matrix B;
  bool converged = false;
  Index iterations = 0;
};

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

// AC-DC (Yeredor 2002) fits C_k = A diag(lambda_k) A' by least squares. It alternates between all
// eigenvalues ("diagonal centres") and each column of A in turn ("alternating columns").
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

// With D the diagonal of V C_k V' and E the rest, z_ij = sum_k D_i D_j and y_ij = sum_k D_j E_ij.
Matrix linearised_step(const Matrices& matrices, const Matrix& unmixing) {
  const Index size = unmixing.rows();
  Matrix z = Matrix::Zero(size, size);
  Matrix y = Matrix::Zero(size, size);
  for (const Matrix& matrix : matrices) {
    const Matrix current = product(unmixing, product(matrix, unmixing.transpose()));
    z += current.diagonal().lazyProduct(current.diagonal().transpose());
    y += current * current.diagonal().asDiagonal();
  }
  Matrix step = Matrix::Zero(size, size);
  for (Index i = 0; i < size; ++i) {
    for (Index j = 0; j < size; ++j) {
      if (i == j) continue;
      const double determinant = z(i, i) * z(j, j) - z(i, j) * z(i, j);
      if (determinant > 1e-14 * z(i, i) * z(j, j)) {
        step(i, j) = (z(i, j) * y(j, i) - z(i, i) * y(i, j)) / determinant;
      } else if (z(i, i) + z(j, j) > 0) {  // singular, so take the minimum-norm solution
        step(i, j) = -y(i, j) / (z(i, i) + z(j, j));
      }
    }
  }
  return step;
}

// FFDiag (Ziehe et al. 2004) iterates V <- (I + W) V, where W has a zero diagonal and minimises the
// linearised off-diagonal part of V C_k V'. That takes one 2 x 2 system for each pair of rows.
Iterated run_ffdiag(const Matrices& matrices) {
  constexpr Index max_iterations = 2000;
  constexpr double longest_step = 0.9;  // under 1, so that I + W stays invertible

  // The identity is a poor start, since matrices with zero or equal diagonals give no step there.
  Matrix unmixing = symmetric_eigen(matrices[0]).vectors.transpose();
  Iterated result;
  while (!result.converged && result.iterations < max_iterations) {
    poll_interrupt();
    ++result.iterations;
    const Matrix step = linearised_step(matrices, unmixing);
    unmixing += product(step * (longest_step / std::max(step.norm(), longest_step)), unmixing);
    unmixing.rowwise().normalize();
    result.converged = step.norm() < 1e-11;
  }
  result.B = pseudo_inverse(unmixing).colwise().normalized();
  return result;
}

// Runs Jacobi sweeps from the identity. They are the sampler's rotations, with equal weights and
// with each angle set to its mode.
Iterated jacobi_from_identity(const Matrices& matrices) {
  constexpr Index max_sweeps = 2000;
  const PackedData data(matrices);
  Frame frame(data);
  frame.reset(Matrix::Identity(data.size, data.size));
  Rows weight(1, data.count);
  weight[0] = 1 / data.total.sum();
  Iterated result;
  while (!result.converged && result.iterations < max_sweeps) {
    poll_interrupt();
    ++result.iterations;
    result.converged = frame.diagonalise(0, data.size, weight) < 1e-24;  // gain ~ squared angles
  }

  result.B = frame.basis();
  return result;
}

}  // namespace

Lent<PointEstimate> lend_point_estimate(const Matrices& given, Index components,
                                        Estimator estimator) {
  Matrices copy;
  const Matrices& matrices = borrow(given, copy);
  check_matrices(matrices);
  check_components(components, matrices[0].rows());
  Matrices symmetric;
  for (const Matrix& matrix : matrices) symmetric.emplace_back(matrix / 2 + matrix.transpose() / 2);
  const double scale = root_mean_square(symmetric);
  if (scale == 0)
    refuse("the symmetric parts of all matrices are zero; point estimators have nothing to fit");
  for (Matrix& matrix : symmetric) matrix /= scale;

  const Iterated found = estimator == Estimator::jacobi ? jacobi_from_identity(symmetric)
                         : estimator == Estimator::acdc ? run_acdc(symmetric, components)
                                                        : run_ffdiag(symmetric);
  PointEstimate result{estimator, found.B, found.converged, found.iterations};
  Matrix eigenvalues = fitted_eigenvalues(symmetric, result.B);
  apply_convention(result.B, eigenvalues);
  result.B = result.B.leftCols(components).eval();
  return lend(std::move(result));
}

}  // namespace bayesjd::internal

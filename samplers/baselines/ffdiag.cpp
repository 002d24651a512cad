#include "bayesjd/samplers/baselines/ffdiag.hpp"

#include "bayesjd/core/linear_algebra.hpp"
#include "bayesjd/core/platform/interrupt.hpp"
#include "bayesjd/core/symmetric_eigen.hpp"

namespace bayesjd::internal {
namespace {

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

}  // namespace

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

}  // namespace bayesjd::internal

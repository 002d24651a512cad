#include "bayesjd/core/symmetric_eigen.hpp"

#include <Eigen/Eigenvalues>

#include "bayesjd/core/platform/interrupt.hpp"

namespace bayesjd::internal {

Spectrum symmetric_eigen(const Matrix& matrix) {
  poll_interrupt();
  const Eigen::SelfAdjointEigenSolver<Matrix> solver(matrix);
  return {solver.eigenvalues(), solver.eigenvectors()};
}

}  // namespace bayesjd::internal

#include "bayesjd/core/symmetric_eigen.hpp"

#include <Eigen/Eigenvalues>

namespace bayesjd::internal {

Spectrum symmetric_eigen(const Matrix& matrix) {
  const Eigen::SelfAdjointEigenSolver<Matrix> solver(matrix);
  return {solver.eigenvalues(), solver.eigenvectors()};
}

}  // namespace bayesjd::internal

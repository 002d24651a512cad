#include <Eigen/Eigenvalues>

#include "bayesjd/core/linear_algebra.hpp"

namespace bayesjd::internal {

Spectrum symmetric_eigen(const Matrix& matrix) {
  const Eigen::SelfAdjointEigenSolver<Matrix> solver(matrix);
  return {solver.eigenvalues(), solver.eigenvectors()};
}

}  // namespace bayesjd::internal

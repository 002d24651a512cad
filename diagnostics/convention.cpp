#include "bayesjd/diagnostics/convention.hpp"
#include "bayesjd/core/linear_algebra.hpp"

namespace bayesjd::internal {

std::vector<Index> component_order(const Matrix& basis, const Matrix& eigenvalues, Order by) {
  if (by == Order::variance)
    return falling_order(basis.leftCols(eigenvalues.cols()).colwise().squaredNorm());
  Vector keys = eigenvalues.colwise().squaredNorm();
  if (by == Order::contrast) {
    const Eigen::ArrayXXd positive = eigenvalues.array().max(1e-300);
    keys = positive.colwise().mean().log() - positive.log().colwise().mean();
  }
  return falling_order(keys);
}

void apply_convention(Matrix& basis, Matrix& eigenvalues, Order by, const Algebra& algebra) {
  const std::vector<Index> order = component_order(basis, eigenvalues, by);
  const Matrix old_basis = basis;
  const Matrix old_eigenvalues = eigenvalues;
  for (Index m = 0; m < eigenvalues.cols(); ++m) {
    const Vector column = old_basis.col(order[m]);
    basis.col(m) = algebra.times(column, algebra.leading_phase(column));
    eigenvalues.col(m) = old_eigenvalues.col(order[m]);
  }
}

}  // namespace bayesjd::internal

#include "bayesjd/samplers/convention.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace bayesjd::internal {

std::vector<Index> falling_order(const Vector& keys) {
  std::vector<Index> order(keys.size());
  std::iota(order.begin(), order.end(), 0);
  std::stable_sort(order.begin(), order.end(), [&](Index a, Index b) { return keys[a] > keys[b]; });
  return order;
}

double leading_sign(const Eigen::Ref<const Vector>& column) {
  Index largest = 0;
  column.cwiseAbs().maxCoeff(&largest);
  return std::copysign(1.0, column[largest]);
}

void apply_convention(Matrix& basis, Matrix& eigenvalues) {
  const std::vector<Index> order = falling_order(eigenvalues.colwise().squaredNorm());
  const Matrix old_basis = basis;
  const Matrix old_eigenvalues = eigenvalues;
  for (Index m = 0; m < eigenvalues.cols(); ++m) {
    basis.col(m) = leading_sign(old_basis.col(order[m])) * old_basis.col(order[m]);
    eigenvalues.col(m) = old_eigenvalues.col(order[m]);
  }
}

}  // namespace bayesjd::internal

#include "bayesjd/samplers/partial/groups.hpp"

#include <algorithm>

#include "bayesjd/core/linear_algebra.hpp"
#include "bayesjd/data/signals/covariance.hpp"

namespace bayesjd::internal {

Matrix Covariances::pooled(const Array& factors) const {
  return weighted_sum(matrices, factors * freedom / freedom.sum());
}

Groups::Groups(const Matrices& matrices, const Array& freedom) : observed{matrices, freedom} {
  for (Matrix& matrix : observed.matrices) matrix = symmetric_part(matrix);
  pooled = observed.pooled(Array::Ones(freedom.size()));
  regular = observed;
  for (Index k = 0; k < freedom.size(); ++k) {
    Matrix& matrix = regular.matrices[k];
    if (freedom[k] >= static_cast<double>(matrix.rows()) && std::isfinite(log_determinant(matrix)))
      continue;
    singular.push_back(k);
    matrix = (freedom[k] * matrix + pooled) / (freedom[k] + 1);
  }
}

bool Groups::are_well_conditioned() const {
  constexpr double widest_range = 1e12;  // the least variance then keeps four digits
  return std::ranges::all_of(regular.matrices, [](const Matrix& matrix) {
    const Vector variances = symmetric_eigenvalues(matrix);
    return variances.minCoeff() * widest_range > variances.maxCoeff();
  });
}

}  // namespace bayesjd::internal

#include "bayesjd/data/signals/kurtosis.hpp"

#include <cmath>

#include "bayesjd/core/linear_algebra.hpp"
#include "bayesjd/data/signals/covariance.hpp"

namespace bayesjd::internal {

// Tests the multivariate kurtosis of Mardia (1970) over all groups. Each principal axis is tested
// too, since one heavy-tailed axis among many would go unnoticed.
bool have_normal_tails(const Matrices& groups) {
  constexpr double pooled_limit = 2.2;  // standard errors
  constexpr double axis_limit = 7;      // more, since one kurtosis is very skewed
  double pooled = 0;
  for (const Matrix& samples : groups) {
    const auto n = static_cast<double>(samples.rows());
    const auto p = static_cast<double>(samples.cols());
    const Spectrum spectrum = symmetric_eigen(covariance(samples) * ((n - 1) / n));
    Eigen::ArrayXXd squares = product(centred(samples), spectrum.vectors).array().square();
    squares.rowwise() /= spectrum.values.array().transpose();
    if (!(squares.square().colwise().mean() < 3 + axis_limit * std::sqrt(24 / n)).all())
      return false;
    const double mean = p * (p + 2) * (n - 1) / (n + 1);
    const double variance = 8 * p * (p + 2) * (n - 3) * (n - p - 1) * (n - p + 1) /
                            ((n + 1) * (n + 1) * (n + 3) * (n + 5));
    pooled += (squares.rowwise().sum().square().mean() - mean) / std::sqrt(variance);
  }
  return std::abs(pooled) < pooled_limit * std::sqrt(static_cast<double>(groups.size()));
}

}  // namespace bayesjd::internal

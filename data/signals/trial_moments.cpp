#include "bayesjd/data/signals/trial_moments.hpp"

#include "bayesjd/core/linear_algebra.hpp"

namespace bayesjd::internal {

double freedom_from_scatter(const MatrixViews& trials, const Matrix& whitening) {
  constexpr double most = 1e12;  // identical trials have no scatter
  const Matrix mean = mean_of(trials);
  double scatter = 0;
  for (const Matrix& trial : trials) scatter += transformed(whitening, trial - mean).squaredNorm();
  const Matrix white = transformed(whitening, mean);
  const auto count = static_cast<double>(trials.size());
  return std::min(
      most, count * (count - 1) * (white.trace() * white.trace() + white.squaredNorm()) / scatter);
}

Matrix shrunk(const Matrix& covariance, double amount) {
  Matrix result = (1 - amount) * covariance;
  result.diagonal().array() += amount * covariance.diagonal().mean();
  return result;
}

Matrix log_variances(const Matrices& trials, const Matrix& filters) {
  Matrix features(std::ssize(trials), filters.rows());
  for (Index n = 0; n < features.rows(); ++n) {
    features.row(n) =
        product(filters, trials[n]).cwiseProduct(filters).rowwise().sum().array().max(0).log();
  }
  return features;
}

}  // namespace bayesjd::internal

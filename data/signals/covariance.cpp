#include "bayesjd/data/signals/covariance.hpp"

#include "bayesjd/core/linear_algebra.hpp"
#include "bayesjd/core/platform/interrupt.hpp"

namespace bayesjd::internal {

Matrix symmetric_part(const Matrix& matrix) {
  return (matrix + matrix.transpose()) / 2;
}

Matrix centred(const Matrix& samples) {
  Matrix result(samples.rows(), samples.cols());
  for (Index c = 0; c < samples.cols(); ++c) {
    poll_interrupt();
    result.col(c) = samples.col(c).array() - samples(0, c);
    const bool flat = result.col(c).cwiseAbs().maxCoeff() <= 1e-15 * std::abs(samples(0, c));
    result.col(c) =
        flat ? Vector::Zero(samples.rows()) : Vector(result.col(c).array() - result.col(c).mean());
  }
  return result;
}

Matrix covariance(const Matrix& samples) {
  const Matrix about_mean = centred(samples);
  return symmetric_part(inner_products(about_mean, about_mean)) /
         static_cast<double>(samples.rows() - 1);
}

LaggedProducts lagged_products(const Matrix& samples, const std::vector<Index>& starts, Index lag,
                               Index first, Index end) {
  poll_interrupt();
  Matrix sum = Matrix::Zero(samples.cols(), samples.cols());
  Index count = 0;
  for (std::size_t n = 0; n < starts.size(); ++n) {
    const Index from = std::max(starts[n], first);
    const Index overlap =
        std::min((n + 1 < starts.size() ? starts[n + 1] : samples.rows()) - lag, end) - from;
    if (overlap <= 0) continue;
    sum +=
        inner_products(samples.middleRows(from + lag, overlap), samples.middleRows(from, overlap));
    count += overlap;
  }
  return {symmetric_part(sum), count};
}

Matrices lagged_covariances(const Matrix& samples, const std::vector<Index>& starts,
                            const std::vector<Index>& lags) {
  Matrices matrices;
  for (const Index lag : lags) {
    const LaggedProducts products = lagged_products(samples, starts, lag, 0, samples.rows());
    matrices.emplace_back(products.sum / static_cast<double>(products.count));
  }
  return matrices;
}

Matrix transformed(const Matrix& map, const Matrix& matrix) {
  return symmetric_part(product(product(map, matrix), map.transpose()));
}

}  // namespace bayesjd::internal

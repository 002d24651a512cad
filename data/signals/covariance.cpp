#include "bayesjd/data/signals/covariance.hpp"

#include "bayesjd/core/linear_algebra.hpp"
#include "bayesjd/core/platform/interrupt.hpp"

namespace bayesjd::internal {

Matrix symmetric_part(const Matrix& matrix) {
  return (matrix + matrix.transpose()) / 2;
}

Matrix centred(Matrix samples) {
  parallel_items(samples.cols(), pass_cost(samples.rows()), [&](Index c) {
    poll_interrupt();
    auto column = samples.col(c).array();
    const double first = column[0];
    column -= first;
    if (column.abs().maxCoeff() <= 1e-15 * std::abs(first)) column = 0;
    column -= column.mean();
  });
  return samples;
}

Matrix summed_products(const Eigen::Ref<const Matrix>& left,
                       const Eigen::Ref<const Matrix>& right) {
  return by_row_blocks(left.rows(), left.cols(), [&](Index first, Index count) {
    return inner_products(left.middleRows(first, count), right.middleRows(first, count));
  });
}

Matrix mapped_rows(const Matrix& samples, const Matrix& map, const Vector& centre) {
  const Matrix transposed = map.transpose();
  Matrix mapped(samples.rows(), map.rows());
  by_row_blocks(samples.rows(), samples.cols(), [&](Index first, Index count) {
    mapped.middleRows(first, count) =
        product(samples.middleRows(first, count).rowwise() - centre.transpose(), transposed);
  });
  return mapped;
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
        summed_products(samples.middleRows(from + lag, overlap), samples.middleRows(from, overlap));
    count += overlap;
  }
  return {symmetric_part(sum), count};
}

Matrices lagged_covariances(const Matrix& samples, const std::vector<Index>& starts,
                            const std::vector<Index>& lags) {
  Matrices matrices(lags.size());
  parallel_each(std::ssize(lags), [&](Index k) {
    const LaggedProducts products = lagged_products(samples, starts, lags[k], 0, samples.rows());
    matrices[k] = products.sum / static_cast<double>(products.count);
  });
  return matrices;
}

Matrix transformed(const Matrix& map, const Matrix& matrix) {
  return symmetric_part(product(product(map, matrix), map.transpose()));
}

}  // namespace bayesjd::internal

#include "bayesjd/signals/covariance.hpp"

#include "bayesjd/core/interrupt.hpp"
#include "bayesjd/core/linear_algebra.hpp"

namespace bayesjd::internal {
namespace {

Matrix symmetric_part(const Matrix& matrix) {
  return (matrix + matrix.transpose()) / 2;
}

}  // namespace

Matrix centred(const Matrix& samples) {
  Matrix result(samples.rows(), samples.cols());
  for (Index c = 0; c < samples.cols(); ++c) {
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

Matrices lagged_covariances(const Matrix& samples, const std::vector<Index>& starts,
                            const std::vector<Index>& lags) {
  Matrices matrices;
  for (const Index lag : lags) {
    poll_interrupt();
    Matrix sum = Matrix::Zero(samples.cols(), samples.cols());
    Index products = 0;
    for (std::size_t n = 0; n < starts.size(); ++n) {
      const Index overlap =
          (n + 1 < starts.size() ? starts[n + 1] : samples.rows()) - starts[n] - lag;
      if (overlap <= 0) continue;
      sum += inner_products(samples.middleRows(starts[n] + lag, overlap),
                            samples.middleRows(starts[n], overlap));
      products += overlap;
    }
    matrices.emplace_back(symmetric_part(sum) / static_cast<double>(products));
  }
  return matrices;
}

Matrix mean_of(const Matrices& matrices) {
  Matrix sum = Matrix::Zero(matrices[0].rows(), matrices[0].cols());
  for (const Matrix& matrix : matrices) sum += matrix;
  return sum / static_cast<double>(matrices.size());
}

Matrix transformed(const Matrix& map, const Matrix& matrix) {
  return symmetric_part(product(product(map, matrix), map.transpose()));
}

}  // namespace bayesjd::internal

#include "bayesjd/diagnostics/online.hpp"

namespace bayesjd::internal {
namespace {

constexpr Index most_batches = 32;

// The sample variance along each row.
Array row_variance(const Eigen::ArrayXXd& values) {
  const Array mean = values.rowwise().mean();
  return (values.colwise() - mean).square().rowwise().sum() /
         static_cast<double>(values.cols() - 1);
}

}  // namespace

BatchMoments::BatchMoments(Index parameters)
    : sums_(Eigen::ArrayXXd::Zero(parameters, most_batches)), squares_(sums_) {}

void BatchMoments::add(const Eigen::Ref<const Array>& draw) {
  if (draws_ == 0) origin_ = draw;
  if (batches() == most_batches) {
    for (Eigen::ArrayXXd* moments : {&sums_, &squares_}) {
      for (Index n = 0; n < most_batches / 2; ++n) {
        moments->col(n) = moments->col(2 * n) + moments->col(2 * n + 1);
      }
      moments->rightCols(most_batches / 2) = 0;
    }
    batch_length_ *= 2;
  }
  sums_.col(batches()) += draw - origin_;
  squares_.col(batches()) += (draw - origin_).square();
  ++draws_;
}

Array BatchMoments::mean(const Parameters& some, Index first, Index count) const {
  const auto draws = static_cast<double>(count * batch_length_);
  return origin_.segment(some.first, some.count) +
         sums_.block(some.first, first, some.count, count).rowwise().sum() / draws;
}

Array BatchMoments::variance(const Parameters& some, Index first, Index count) const {
  const auto draws = static_cast<double>(count * batch_length_);
  const Array sum = sums_.block(some.first, first, some.count, count).rowwise().sum();
  return (squares_.block(some.first, first, some.count, count).rowwise().sum() -
          sum.square() / draws) /
         (draws - 1);
}

Screen screen(const std::vector<BatchMoments>& chains, const BatchMoments::Parameters& some) {
  const Index parameters = some.count;
  const Index half = chains.front().batches() / 2;
  if (half < 1) {
    const Array unknown = Array::Constant(parameters, undefined);
    return {unknown, unknown, unknown};
  }
  const auto length = static_cast<double>(half * chains.front().batch_length());
  const Index halves = 2 * std::ssize(chains);

  Eigen::ArrayXXd half_means(parameters, halves);
  Eigen::ArrayXXd batch_means(parameters, halves * half);
  Eigen::ArrayXXd half_variances(parameters, halves);
  for (Index n = 0; n < halves; ++n) {
    const BatchMoments& chain = chains[n / 2];
    const Index first = n % 2 == 0 ? 0 : chain.batches() - half;
    half_means.col(n) = chain.mean(some, first, half);
    half_variances.col(n) = chain.variance(some, first, half);
    for (Index batch = 0; batch < half; ++batch) {
      batch_means.col(n * half + batch) = chain.mean(some, first + batch, 1);
    }
  }
  const Array within = half_variances.rowwise().mean();
  const Array centre = half_means.rowwise().mean();
  const Eigen::ArrayXXd spreads =
      (half_variances + (half_means.colwise() - centre).square()).sqrt();
  const Array pooled = within * (1 - 1 / length) + row_variance(half_means);
  return {(pooled / within).sqrt(),
          static_cast<double>(batch_means.cols()) * pooled / row_variance(batch_means),
          row_variance(spreads) / pooled};
}

}  // namespace bayesjd::internal

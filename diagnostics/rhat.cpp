#include "bayesjd/diagnostics/rhat.hpp"

#include <cmath>

namespace bayesjd::internal {

Matrix split_chains(const Matrix& chains) {
  const Index half = chains.rows() / 2;
  Matrix halves(half, 2 * chains.cols());
  halves.leftCols(chains.cols()) = chains.topRows(half);
  halves.rightCols(chains.cols()) = chains.bottomRows(half);
  return halves;
}

bool has_spread(const Matrix& chains) {
  return chains.size() > 0 && std::isfinite(chains.sum()) && (chains.array() != chains(0, 0)).any();
}

double sample_variance(const Eigen::Ref<const Vector>& values) {
  return (values.array() - values.mean()).square().sum() / static_cast<double>(values.size() - 1);
}

double rhat_basic(const Matrix& chains) {
  if (chains.rows() < 2 || !has_spread(chains)) return undefined;
  Vector variances(chains.cols());
  for (Index chain = 0; chain < chains.cols(); ++chain) {
    variances[chain] = sample_variance(chains.col(chain));
  }
  const double between = sample_variance(chains.colwise().mean().transpose());
  return std::sqrt(1 - 1 / static_cast<double>(chains.rows()) + between / variances.mean());
}

}  // namespace bayesjd::internal

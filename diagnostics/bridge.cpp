#include "bayesjd/diagnostics/bridge.hpp"

#include <cmath>
#include <numbers>

#include "bayesjd/core/linear_algebra.hpp"
#include "bayesjd/diagnostics/ess.hpp"
#include "bayesjd/diagnostics/rhat.hpp"

namespace bayesjd::internal {
namespace {

double log_mean_exp(const Eigen::ArrayXXd& logs) {
  const double peak = logs.maxCoeff();
  return std::isfinite(peak) ? peak + std::log((logs - peak).exp().mean()) : peak;
}

// log(1 / (1 + exp(-x))), for any x.
Eigen::ArrayXXd log_logistic(const Eigen::ArrayXXd& x) {
  return x.min(0) - (-x.abs()).exp().log1p();
}

// Returns the squared relative error of the mean of exp(logs), assuming independent terms.
double relative_variance(const Eigen::ArrayXXd& logs) {
  const Matrix values = (logs - log_mean_exp(logs)).exp();
  return sample_variance(values.reshaped()) / static_cast<double>(values.size());
}

}  // namespace

NormalProposal::NormalProposal(const Matrix& points, const std::vector<Index>& blocks)
    : mean_(points.colwise().mean()) {
  const auto count = static_cast<double>(points.rows());
  Matrix standard = points.rowwise() - mean_.transpose();
  sd_ = (standard.colwise().norm() / std::sqrt(count - 1)).cwiseMax(1e-17);
  standard *= sd_.cwiseInverse().asDiagonal();
  log_constant_ = -sd_.array().log().sum() -
                  static_cast<double>(sd_.size()) * std::log(2 * std::numbers::pi) / 2;
  Index first = 0;
  for (const Index length : blocks) {
    const auto size = static_cast<double>(length);
    // A standardised sample mean or a sample correlation has a variance of about 1 / count.
    const auto kept = [&](double terms, double squares) {
      return squares > 0 ? std::clamp(1 - terms / (count * squares), 0.0, 0.995) : 0;
    };
    auto mean = mean_.segment(first, length);
    if (length > 2)
      mean *= kept(size, mean.cwiseQuotient(sd_.segment(first, length)).squaredNorm());
    const auto block = standard.middleCols(first, length);
    Matrix correlation = inner_products(block, block) / (count - 1);
    correlation.diagonal().setZero();
    correlation *= kept(size * (size - 1), correlation.squaredNorm());
    correlation.diagonal().setOnes();
    correlations_.push_back(symmetric_eigen(correlation));
    log_constant_ -= correlations_.back().values.array().log().sum() / 2;
    first += length;
  }
}

Vector NormalProposal::draw(Rng& rng) const {
  Vector point(mean_.size());
  rng.fill_normal(values_of(point));
  Index first = 0;
  for (const Spectrum& correlation : correlations_) {
    auto part = point.segment(first, correlation.values.size());
    const Vector scaled = part.cwiseProduct(correlation.values.cwiseSqrt());
    part = correlation.vectors.lazyProduct(scaled);
    first += part.size();
  }
  return mean_ + sd_.cwiseProduct(point);
}

double NormalProposal::log_density(const Vector& point) const {
  const Vector standard = (point - mean_).cwiseQuotient(sd_);
  double squares = 0;
  Index first = 0;
  for (const Spectrum& correlation : correlations_) {
    const auto part = standard.segment(first, correlation.values.size());
    squares += correlation.vectors.transpose()
                   .lazyProduct(part)
                   .cwiseAbs2()
                   .cwiseQuotient(correlation.values)
                   .sum();
    first += part.size();
  }
  return log_constant_ - squares / 2;
}

// Uses the optimal bridge for equal numbers of draws, and Fruehwirth-Schnatter's (2004) error.
BridgeEstimate bridge(const Matrix& at_posterior, const Matrix& at_proposal) {
  // Rounding can put a draw just outside the target's support. It then gets the largest ratio.
  const Eigen::ArrayXXd posterior =
      at_posterior.array().isFinite().select(at_posterior, at_posterior.maxCoeff());
  const Eigen::ArrayXXd proposal = at_proposal.array().max(posterior.minCoeff() - 700);
  const double forward = log_mean_exp(proposal);      // importance sampling, biased low
  const double backward = -log_mean_exp(-posterior);  // reciprocal importance sampling, biased high
  double estimate = (forward + backward) / 2;
  for (int step = 0; step < 200; ++step) {
    // Steps are halved, because full steps oscillate for ever if the two densities do not overlap.
    const double change = (log_mean_exp(log_logistic(proposal - estimate)) -
                           log_mean_exp(log_logistic(estimate - posterior))) /
                          2;
    estimate += change;
    if (!(std::abs(change) > 1e-6)) break;
  }
  const Eigen::ArrayXXd terms = log_logistic(estimate - posterior);
  const double effective = ess_basic(split_chains((terms - terms.maxCoeff()).exp()));
  const double slowdown =
      std::isfinite(effective) ? static_cast<double>(terms.size()) / effective : 1;
  const double error = std::sqrt(relative_variance(log_logistic(proposal - estimate)) +
                                 slowdown * relative_variance(terms));
  // With little overlap this error saturates near 1, so the gap between the two bounds is used too.
  return {estimate, error > 0.5 ? std::max(error, (backward - forward) / 2) : error};
}

}  // namespace bayesjd::internal

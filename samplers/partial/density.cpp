#include "bayesjd/samplers/partial/density.hpp"

#include <numbers>

#include "bayesjd/core/linear_algebra.hpp"
#include "bayesjd/diagnostics/tails.hpp"

namespace bayesjd::internal {
namespace {

Factors block_factors(const Groups& groups, Index size) {
  const Covariances& observed = groups.observed;
  const auto prior_freedom = static_cast<double>(size);
  Factors factors{{}, Array(observed.count() + 1)};
  for (Index k = 0; k < observed.count(); ++k)
    factors.matrices.push_back(prior_freedom * groups.pooled +
                               observed.freedom[k] * observed.matrices[k]);
  factors.matrices.push_back(groups.pooled);
  factors.powers << -(observed.freedom + prior_freedom) / 2,
      static_cast<double>(observed.count()) * prior_freedom / 2;
  return factors;
}

}  // namespace

double FrameDensity::log_at(const Matrix& frame) const {
  const Matrix basis = frame.leftCols(common);
  const Matrix rest = frame.rightCols(frame.cols() - common);
  double sum = log_constant;
  for (Index t = 0; t < inside.powers.size() && basis.cols() > 0; ++t) {
    const Array variances = product(inside.matrices[t], basis).cwiseProduct(basis).colwise().sum();
    sum += inside.powers[t] * variances.log().sum();
  }
  for (Index t = 0; t < outside.powers.size() && rest.cols() > 0; ++t)
    sum += outside.powers[t] *
           log_determinant(inner_products(rest, product(outside.matrices[t], rest)));
  return sum;
}

FrameDensity profile_likelihood(const Covariances& covariances, Index common) {
  const Factors factors{covariances.matrices, -covariances.freedom / 2};
  FrameDensity density{common, factors, factors};
  for (Index k = 0; k < covariances.count(); ++k)
    density.log_constant -= factors.powers[k] * log_determinant(factors.matrices[k]);
  return density;
}

FrameDensity marginal_likelihood(const Groups& groups, Index common) {
  const Index rest = groups.observed.size() - common;
  FrameDensity density{common, block_factors(groups, 1), block_factors(groups, rest)};
  for (const double freedom : groups.observed.freedom) {
    density.log_constant += static_cast<double>(common) * log_block_constant(1, freedom) +
                            log_block_constant(rest, freedom);
  }
  return density;
}

double log_block_constant(Index size, double freedom) {
  const auto prior_freedom = static_cast<double>(size);
  double sum = 0;
  for (Index i = 1; i <= size; ++i) {
    const double half = static_cast<double>(i) / 2;
    sum += log_gamma(half + freedom / 2) - log_gamma(half) +
           (prior_freedom * std::log(prior_freedom) - freedom * std::log(std::numbers::pi)) / 2;
  }
  return sum;
}

}  // namespace bayesjd::internal

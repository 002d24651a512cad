#include "bayesjd/samplers/partial/variances.hpp"

#include "bayesjd/core/linear_algebra.hpp"
#include "bayesjd/data/signals/covariance.hpp"
#include "bayesjd/samplers/partial/level.hpp"

namespace bayesjd::internal {

// Z Z' is a standard Wishart matrix for Bartlett's triangular Z, so S = L inverse(Z Z') L'.
Matrix draw_inverse_wishart(double freedom, const Matrix& scale, Rng& rng) {
  const Index size = scale.rows();
  Matrix root = cholesky_factor(scale);
  for (Index j = 0; j < size; ++j) {  // solves root Z' = L, column by column
    for (Index i = 0; i < j; ++i) root.col(j) -= rng.normal() * root.col(i);
    root.col(j) /= std::sqrt(2 * rng.gamma((freedom - static_cast<double>(j)) / 2));
  }
  return product(root, root.transpose());
}

Matrix draw_eigenvalues(const FrameDensity& marginal, const Matrix& frame, Rng& rng) {
  const Array& powers = marginal.inside.powers;
  Matrix values =
      variances_along(marginal.inside.matrices, frame, marginal.common).topRows(powers.size() - 1);
  for (Index k = 0; k < values.rows(); ++k) {
    for (double& value : values.row(k)) value /= 2 * rng.gamma(-powers[k]);
  }
  return values;
}

Matrices draw_rests(const FrameDensity& marginal, const Matrix& frame, Rng& rng) {
  const Factors& outside = marginal.outside;
  const Matrix across = frame.rightCols(frame.cols() - marginal.common).transpose();
  Matrices rests;
  for (Index k = 0; k + 1 < outside.powers.size() && across.rows() > 0; ++k)
    rests.push_back(draw_inverse_wishart(-2 * outside.powers[k],
                                         transformed(across, outside.matrices[k]), rng));
  return rests;
}

// The marginal has the factor det(pooled)^(-freedom / 2). That is an integral over an auxiliary
// inverse Wishart matrix, given which the factors are independent. Their sum has only its prior.
Array step_factors(const Covariances& covariances, Array factors, Rng& rng) {
  const Array& freedom = covariances.freedom;
  const auto size = static_cast<double>(covariances.size());
  factors *= rng.gamma(factor_prior * static_cast<double>(factors.size())) /
             (factor_prior * factors.sum());
  const Matrix precision = inverse(
      draw_inverse_wishart(freedom.sum(), freedom.sum() * covariances.pooled(factors), rng));
  for (Index k = 0; k < factors.size(); ++k) {
    const double trace = precision.cwiseProduct(covariances.matrices[k]).sum();
    factors[k] =
        rng.gamma(factor_prior + freedom[k] * size / 2) / (factor_prior + freedom[k] * trace / 2);
  }
  return factors;
}

Matrix draw_shared(const Covariances& covariances, const Array& factors, Rng& rng) {
  const double freedom = covariances.freedom.sum() + static_cast<double>(covariances.size());
  return draw_inverse_wishart(freedom, freedom * covariances.pooled(factors), rng);
}

double log_pooled_marginal(const Covariances& covariances, const Array& factors) {
  const double freedom = covariances.freedom.sum();
  const auto size = static_cast<double>(covariances.size());
  return log_block_constant(covariances.size(), freedom) +
         (size * (covariances.freedom * factors.log()).sum() -
          size * (freedom + size) * std::log(freedom + size) -
          freedom * log_determinant(covariances.pooled(factors))) /
             2;
}

}  // namespace bayesjd::internal

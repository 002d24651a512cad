#include "bayesjd/samplers/orthogonal/wishart.hpp"

#include <cmath>

#include "bayesjd/core/linear_algebra.hpp"
#include "bayesjd/core/message.hpp"
#include "bayesjd/core/precision.hpp"
#include "bayesjd/diagnostics/tails.hpp"

namespace bayesjd::internal {

namespace {

// Each variance integrates out in closed form, since its conditional is inverse gamma.
class WishartMarginal final : public Marginal {
 public:
  WishartMarginal(const PackedData& data, const Array& freedom, double shape, Array scale,
                  Index components)
      : half_(freedom / 2),
        shape_(shape),
        scale_(std::move(scale)),
        outside_(static_cast<double>(data.size - components)) {
    const auto normaliser = [&](double count) -> Array {
      return (shape + count * half_).unaryExpr(&log_gamma) - log_gamma(shape) +
             shape * scale_.log();
    };
    constants_ = static_cast<double>(components) * normaliser(1) + normaliser(outside_) -
                 static_cast<double>(data.size) * half_ *
                     std::log(data.algebra.normal_constant() * data.scale);
  }

  double log_density(const Statistics& statistics, double log_scale) override {
    return log_densities(statistics, log_scale).sum();
  }

  Array log_densities(const Statistics& statistics, double /*log_scale*/) override {
    Array parts =
        constants_ - (shape_ + outside_ * half_) * (scale_ + half_ * statistics.residual[0]).log();
    for (Index m = 0; m < statistics.diagonal.cols(); ++m)
      parts -= (shape_ + half_) * (scale_ + half_ * statistics.diagonal.col(m).array()).log();
    return parts;
  }

 private:
  Array half_;  // nu_k / 2
  double shape_;
  Array scale_;
  double outside_;
  Array constants_;
};

// Returns the smallest eigenvalue that is not mere rounding error. A direct decomposition would
// lose variables in small units, so the rank and a root C = L L' come from the correlations. The
// result is the reciprocal of the pseudo-inverse's largest eigenvalue, which is always accurate.
double least_real_variance(const Matrix& covariance, double rounding) {
  const Array variances = covariance.diagonal();
  const Eigen::ArrayX<bool> live = variances > 1e-29 * variances.maxCoeff();
  const Vector sd = live.select(variances / variances.maxCoeff(), 0).sqrt();
  const Vector inverse_sd = live.select(variances.rsqrt(), 0);
  const Spectrum correlations =
      symmetric_eigen(inverse_sd.asDiagonal() * covariance * inverse_sd.asDiagonal());
  const Index rank =
      (correlations.values.array() > rounding * correlations.values.maxCoeff()).count();
  const Matrix root = sd.asDiagonal() * correlations.vectors.rightCols(rank) *
                      correlations.values.tail(rank).cwiseSqrt().asDiagonal();
  const Matrix inverse_root = pseudo_inverse(root);
  return std::min(variances.maxCoeff() /
                      symmetric_eigen(inner_products(inverse_root, inverse_root)).values.maxCoeff(),
                  live.select(variances, variances.maxCoeff()).minCoeff());
}

}  // namespace

std::unique_ptr<Marginal> WishartFamily::marginal(Index components) const {
  return std::make_unique<WishartMarginal>(data(), freedom_, shape_, scale_, components);
}

// With fewer samples than variables, some directions have no variance by chance, and a column that
// points there has no greatest likelihood. So at the mode no variance is less than the least that
// its matrix shows, which is true by itself of a matrix of full rank.
WishartFamily::WishartFamily(const PackedData& data, Array freedom, double prior_shape,
                             const Array& prior_scale, const Array& least)
    : Family(data),
      freedom_(std::move(freedom)),
      shape_(prior_shape),
      scale_(prior_scale / data.scale),
      floor_(Array::Zero(data.count)) {
  if (least.size() > 0)
    floor_ = (freedom_ < static_cast<double>(data.algebra.parts * data.size))
                 .select(least / data.scale, 0);
}

// `residual` is the trace outside B. Variances that rounding has made negative are set to zero.
void WishartFamily::observe(const FrameSums& frame, Statistics& statistics) const {
  frame.copy_diagonals(statistics.diagonal);
  statistics.diagonal = statistics.diagonal.cwiseMax(0);
  frame.trace_outside(statistics.diagonal.cols(), statistics.residual);
}

void WishartFamily::initialise(const Statistics& statistics, Parameters& parameters,
                               Start /*start*/) const {
  maximise(statistics, parameters);
}

void WishartFamily::draw(const Statistics& statistics, Parameters& parameters, Rng& rng) const {
  const double outside = outside_count(parameters);
  for (Index k = 0; k < data().count; ++k) {
    const double half = freedom_[k] / 2;
    for (Index m = 0; m < statistics.diagonal.cols(); ++m) {
      parameters.eigenvalues(k, m) =
          (scale_[k] + half * statistics.diagonal(k, m)) / rng.gamma(shape_ + half);
    }
    if (outside > 0)
      parameters.noise_variance[k] =
          (scale_[k] + half * statistics.residual[0][k]) / rng.gamma(shape_ + half * outside);
  }
}

// Maximises on the log scale of the variances, so that the mode is near the sample variance.
void WishartFamily::maximise(const Statistics& statistics, Parameters& parameters) const {
  for (Index m = 0; m < statistics.diagonal.cols(); ++m) {
    parameters.eigenvalues.col(m) =
        ((2 * scale_ + freedom_ * statistics.diagonal.col(m).array()) / (2 * shape_ + freedom_))
            .max(floor_);
  }
  if (const double outside = outside_count(parameters); outside > 0) {
    parameters.noise_variance =
        ((2 * scale_ + freedom_ * statistics.residual[0]) / (2 * shape_ + freedom_ * outside))
            .max(floor_);
  }
}

// Only a singular matrix has a direction with clearly less variance than its floor.
bool WishartFamily::is_restrained(const Statistics& statistics,
                                  const Parameters& parameters) const {
  return (2 * statistics.diagonal.array() < floor_.replicate(1, statistics.diagonal.cols()))
             .any() ||
         (2 * statistics.residual[0] < outside_count(parameters) * floor_).any();
}

// This is each matrix's term of the likelihood ratio against unrelated matrices.
Array WishartFamily::headroom(const Parameters& parameters, const Matrix& spectra) const {
  const Array least = 2 * scale_ / freedom_;
  return freedom_ * (parameters.eigenvalues.array().log().rowwise().sum() +
                     outside_count(parameters) * parameters.noise_variance.log() -
                     (spectra.array().max(0).colwise() + least).log().rowwise().sum());
}

// Only differences between the columns' weights matter, so the weight outside B is shifted to zero.
void WishartFamily::weigh(const Parameters& parameters, FrameWeights& weights) const {
  const double outside = outside_count(parameters) > 0 ? 1 : 0;
  for (Index m = 0; m < weights.components(); ++m) {
    weights.linear[m] =
        freedom_ / 2 *
        (outside / parameters.noise_variance - parameters.eigenvalues.col(m).array().inverse());
  }
  weights.integrated = false;
}

// This is the likelihood of nu_k centred normal samples, which is defined for singular C_k too.
double WishartFamily::log_likelihood(const Statistics& statistics,
                                     const Parameters& parameters) const {
  const auto eigenvalues = parameters.eigenvalues.array();
  const Array& rest = parameters.noise_variance;
  const double constant =
      static_cast<double>(data().size) * std::log(data().algebra.normal_constant() * data().scale);
  const auto inside =
      (eigenvalues.log() + statistics.diagonal.array() / eigenvalues).rowwise().sum();
  return -(freedom_ * (constant + inside + outside_count(parameters) * rest.log() +
                       statistics.residual[0] / rest))
              .sum() /
         2;
}

MatrixTerm WishartFamily::term(const State& state, Index k, const Matrix& matrix) const {
  Array variances = Array::Constant(data().size, state.parameters.noise_variance[k]);
  variances.head(state.components()) = state.parameters.eigenvalues.row(k);
  const Vector weights = -freedom_[k] / (2 * variances);
  const Matrix slope = data().algebra.composed(state.basis, weights / data().algebra.beta());
  return {slope.cwiseProduct(matrix).sum() - freedom_[k] / 2 * variances.log().sum(), slope};
}

double WishartFamily::log_prior(const Parameters& parameters) const {
  const auto term = [&](const Array& variance) {
    return -(shape_ * variance.log() + scale_ / variance).sum();
  };
  double sum = outside_count(parameters) > 0 ? term(parameters.noise_variance) : 0;
  for (Index m = 0; m < parameters.eigenvalues.cols(); ++m)
    sum += term(parameters.eigenvalues.col(m));
  return sum;
}

ColumnTerms WishartFamily::column_terms(const FrameSums& frame) const {
  const Array least = (2 * scale_ / freedom_).max(floor_);
  Matrix diagonal(data().count, data().size);
  frame.copy_diagonals(diagonal);
  const Eigen::ArrayXXd variances = diagonal.array().max(0);
  return {(variances.colwise() + least).log(), variances, least};
}

// With one column outside B, all choices fit equally well. The 1.1 then leaves out the weakest.
double WishartFamily::column_score(const Array& inside, const Array& outside,
                                   Index components) const {
  const auto rest = static_cast<double>(data().size - components);
  return rest == 0 ? 0
                   : -(freedom_ * (inside + (rest == 1 ? 1.1 : rest) * outside.log())).sum() / 2;
}

Array WishartFamily::expected_diagonal(const Parameters& parameters, Index j) const {
  if (j < parameters.eigenvalues.cols()) return parameters.eigenvalues.col(j);
  return parameters.noise_variance;
}

std::unique_ptr<Family> WishartFamily::for_data(const PackedData& other) const {
  return std::make_unique<WishartFamily>(other, freedom_, shape_, scale_ * data().scale,
                                         floor_ * data().scale);
}

Array WishartFamily::cross_precision(const Parameters& parameters, Index i, Index j) const {
  return freedom_ / (expected_diagonal(parameters, i) * expected_diagonal(parameters, j));
}

Array least_variances(const Matrices& matrices, const Algebra& algebra) {
  const double precision = std::max(8 * entry_precision(matrices), 1e-14);
  Array least(std::ssize(matrices));
  for (Index k = 0; k < least.size(); ++k) {
    const Array values = algebra.eigenvalues(matrices[k]);
    const double largest = values.maxCoeff();
    if (!(largest > 0) || values.minCoeff() < -std::max(precision, 1e-7) * largest *
                                                  std::sqrt(static_cast<double>(values.size()))) {
      refuse("matrix ", k + 1, " has eigenvalues from ", values.minCoeff(), " to ", largest,
             ", so it is no covariance; check it, or use model.likelihood \"symmetric\"");
    }
    const double rounding = std::min(precision, 1e-6);
    least[k] = values.minCoeff() > rounding * largest ? values.minCoeff()
                                                      : least_real_variance(matrices[k], rounding);
  }
  return least;
}

Array wishart_prior_scale(const Array& least, const Prior& prior) {
  if (prior.variance_scale) return Array::Constant(least.size(), *prior.variance_scale);
  return prior.variance_shape * least;
}

}  // namespace bayesjd::internal

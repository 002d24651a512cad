#include "bayesjd/samplers/orthogonal/gaussian.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "bayesjd/core/linear_algebra.hpp"
#include "bayesjd/samplers/orthogonal/gaussian_marginal.hpp"

namespace bayesjd::internal {
namespace {

// Each matrix is assumed to have noise of at least 1e-11 of its size, and this is the square. It
// keeps the posterior of noise-free data proper, and stops rounding error from deciding M.
constexpr double relative_floor = 1e-22;

// Multiplies several values together before each logarithm, which is faster than one for each.
double sum_of_logs(const Array& values) {
  double sum = 0;
  double product = 1;
  for (const double value : values) {
    product *= value;
    if (!(product > 1e-100 && product < 1e100)) {
      sum += std::log(product);
      product = 1;
    }
  }
  return sum + std::log(product);
}

}  // namespace

GaussianFamily::GaussianFamily(const PackedData& data, Likelihood likelihood, Noise noise,
                               const Prior& prior)
    : Family(data),
      likelihood_(likelihood),
      observations_(static_cast<double>(likelihood == Likelihood::general ? data.size * data.size
                                                                          : data.entries.count())),
      shared_(noise == Noise::shared),
      prior_(prior),
      least_residual_(relative_floor * (data.total + relative_floor * data.total.mean())) {
  if (prior_.noise_scale) *prior_.noise_scale /= data.scale * data.scale;
  if (likelihood == Likelihood::general) least_residual_ += data.antisymmetric;
}

void GaussianFamily::observe(const FrameSums& frame, Statistics& statistics) const {
  const Index components = statistics.diagonal.cols();
  frame.copy_diagonals(statistics.diagonal);
  statistics.explained = 0;
  for (Index m = 0; m < components; ++m) {
    statistics.explained += statistics.diagonal.col(m).array().square();
  }
  frame.unexplained(components, statistics.residual);
  statistics.residual[0] += least_residual_;
}

double GaussianFamily::precision_sum(const Parameters& parameters) const {
  return parameters.noise_variance.head(noise_groups()).inverse().sum();
}

void GaussianFamily::initialise(const Statistics& statistics, Parameters& parameters,
                                Start start) const {
  const auto components = static_cast<double>(statistics.diagonal.cols());
  const double freedom = std::max(observations_ - components, 1.0);
  const double scale = prior_.noise_scale.value_or(0);
  // A single symmetric matrix, or 1 x 1 matrices, can be fitted almost exactly at any noise level.
  // Such data shows only that the noise is no larger than the matrices, so it starts at that size.
  const double spare = static_cast<double>(data().count) * (observations_ - components) -
                       static_cast<double>(free_angles(data().size, statistics.diagonal.cols()));
  const bool saturated = start == Start::bulk && spare <= 2;
  Array& variance = parameters.noise_variance;
  variance = statistics.residual[0] + (saturated ? 1 : 0) * statistics.explained;
  if (shared_) variance = variance.mean();
  variance = (2 * scale / group_size() + variance) / freedom;
  parameters.signal_ratio =
      1 + statistics.explained / (std::max(components, 1.0) * parameters.noise_variance);
  maximise_given_noise(statistics, parameters);
}

template <typename Squares>
void GaussianFamily::draw_from_squares(const Squares& squares, double terms, Parameters& parameters,
                                       Rng& rng) const {
  const double shape = prior_.noise_shape + group_size() * terms / 2;
  Array& variance = parameters.noise_variance;
  if (shared_) {
    variance = (parameters.noise_scale + squares.sum() / 2) / rng.gamma(shape);
  } else {
    rng.fill_gamma(shape, values_of(variance));
    variance = (parameters.noise_scale + squares / 2) / variance;
  }
}

void GaussianFamily::draw_noise_variance(const Statistics& statistics, Parameters& parameters,
                                         Rng& rng) const {
  draw_from_squares(statistics.residual[0] + statistics.explained / (1 + parameters.signal_ratio),
                    observations_, parameters, rng);
}

// A Metropolis step that multiplies every sigma_k^2, and a learned b, by one factor, and divides
// every v_k^2 by it. If the eigenvalues leave each matrix only an observation or two, the posterior
// is wide along that line, and the other blocks can only creep along it.
void GaussianFamily::shift_noise_level(const Statistics& statistics, Parameters& parameters,
                                       Rng& rng) const {
  const auto components = static_cast<double>(statistics.diagonal.cols());
  const auto count = static_cast<double>(data().count);
  const auto log_density = [&](double log_factor) {
    const double factor = std::exp(log_factor);
    const auto ratio = parameters.signal_ratio / factor;
    const auto squares = statistics.residual[0] + statistics.explained / (1 + ratio);
    double sum = count * (prior_.signal_shape - observations_ / 2) * log_factor -
                 (components / 2 * ratio.log1p() + prior_.signal_scale / ratio +
                  squares / (2 * factor * parameters.noise_variance))
                     .sum();
    if (prior_.noise_scale) {
      sum -= prior_.noise_shape * static_cast<double>(noise_groups()) * log_factor +
             parameters.noise_scale * precision_sum(parameters) / factor;
    }
    return sum;
  };
  const double spare = std::max(observations_ - components - 2 * prior_.signal_shape, 0.0);
  const double step = 2 * rng.normal() / std::sqrt(1 + count * spare / 2);
  if (!(std::log(rng.uniform()) < log_density(step) - log_density(0))) return;
  parameters.noise_variance *= std::exp(step);
  parameters.signal_ratio /= std::exp(step);
  if (!prior_.noise_scale) parameters.noise_scale *= std::exp(step);
}

void GaussianFamily::draw_noise_variance_given_eigenvalues(const Statistics& statistics,
                                                           Parameters& parameters, Rng& rng) const {
  const Matrix& eigenvalues = parameters.eigenvalues;
  draw_from_squares(statistics.residual[0] +
                        (statistics.diagonal - eigenvalues).array().square().rowwise().sum() +
                        eigenvalues.array().square().rowwise().sum() / parameters.signal_ratio,
                    observations_ + static_cast<double>(eigenvalues.cols()), parameters, rng);
}

void GaussianFamily::draw_eigenvalues(const Statistics& statistics, Parameters& parameters,
                                      Rng& rng) {
  auto shrinkage = statistics.scratch.col(0);
  auto spread = statistics.scratch.col(1);
  shrinkage = parameters.signal_ratio / (1 + parameters.signal_ratio);
  spread = (shrinkage * parameters.noise_variance).sqrt();
  rng.fill_normal(values_of(parameters.eigenvalues));
  for (Index m = 0; m < statistics.diagonal.cols(); ++m) {
    auto column = parameters.eigenvalues.col(m).array();
    column = shrinkage * statistics.diagonal.col(m).array() + spread * column;
  }
}

void GaussianFamily::draw_signal_ratio(Parameters& parameters, Rng& rng) const {
  Array& ratio = parameters.signal_ratio;
  const auto energy = parameters.eigenvalues.array().square().rowwise().sum();
  rng.fill_gamma(prior_.signal_shape + static_cast<double>(parameters.eigenvalues.cols()) / 2,
                 values_of(ratio));
  ratio = (prior_.signal_scale + energy / (2 * parameters.noise_variance)) / ratio;
}

void GaussianFamily::draw_noise_scale(Parameters& parameters, Rng& rng) const {
  if (prior_.noise_scale) return;
  const double shape = prior_.noise_shape * static_cast<double>(noise_groups());
  parameters.noise_scale = rng.gamma(shape) / precision_sum(parameters);
}

void GaussianFamily::draw(const Statistics& statistics, Parameters& parameters, Rng& rng) const {
  constexpr double few = 3;  // observations a matrix; with more, the shift costs more than it gains
  draw_noise_variance(statistics, parameters, rng);
  if (observations_ - static_cast<double>(statistics.diagonal.cols()) <= few)
    shift_noise_level(statistics, parameters, rng);
  draw_eigenvalues(statistics, parameters, rng);
  draw_signal_ratio(parameters, rng);
  draw_noise_scale(parameters, rng);
}

// Maximises the joint density in each block. b is taken on the log scale, where its prior is flat.
//
// That density has a spike wherever B fits one matrix exactly, though little probability lies
// there. The cause is that the matrix's noise is credited with observations that B has used up. So,
// as in restricted maximum likelihood, the share of them that is its leverage does not count.
void GaussianFamily::maximise(const Statistics& statistics, Parameters& parameters) const {
  const auto components = static_cast<double>(statistics.diagonal.cols());
  const Array& ratio = parameters.signal_ratio;
  Array& variance = parameters.noise_variance;
  auto counted = statistics.scratch.col(0);
  counted = variance / (variance + statistics.pull);
  variance = statistics.residual[0] + statistics.explained / (1 + ratio);
  if (shared_) variance = variance.sum();
  variance = (parameters.noise_scale + variance / 2) /
             (prior_.noise_shape + 1 + group_size() * (observations_ * counted + components) / 2);
  maximise_given_noise(statistics, parameters);
}

void GaussianFamily::maximise_given_noise(const Statistics& statistics,
                                          Parameters& parameters) const {
  const auto components = static_cast<double>(statistics.diagonal.cols());
  Array& ratio = parameters.signal_ratio;
  const auto shrinkage = ratio / (1 + ratio);
  ratio = (prior_.signal_scale +
           shrinkage.square() * statistics.explained / (2 * parameters.noise_variance)) /
          (prior_.signal_shape + 1 + components / 2);
  for (Index m = 0; m < statistics.diagonal.cols(); ++m) {
    parameters.eigenvalues.col(m) = shrinkage * statistics.diagonal.col(m).array();
  }
  parameters.noise_scale = prior_.noise_scale.value_or(
      prior_.noise_shape * static_cast<double>(noise_groups()) / precision_sum(parameters));
}

// Each angle uses up one degree of freedom, which the matrices share in proportion to what they
// tell of it. All columns outside B have the eigenvalue 0, so one term stands for them all.
void GaussianFamily::gauge_pull(const Parameters& parameters, Statistics& statistics) const {
  constexpr double uniform_precision = 5;  // of an angle that is spread over a quarter turn
  if (shared_) return;
  const Matrix& diagonal = statistics.diagonal;
  const Index components = diagonal.cols();
  const Array weight =
      2 * parameters.signal_ratio / ((1 + parameters.signal_ratio) * parameters.noise_variance);
  Array used = Array::Zero(data().count);
  auto information = statistics.scratch.col(0);
  const auto share_out = [&](const auto& gap, Index angles) {
    information = weight * gap.array().square();
    used += information * (static_cast<double>(angles) / (information.sum() + uniform_precision));
  };
  for (Index i = 0; i < components; ++i) {
    share_out(diagonal.col(i), data().size - components);
    for (Index j = 0; j < i; ++j) share_out(diagonal.col(i) - diagonal.col(j), 1);
  }
  const double freedom = std::max(observations_ - static_cast<double>(components), 1.0);
  statistics.pull = parameters.noise_variance * used / (freedom - used).max(1e-12);
}

bool GaussianFamily::is_restrained(const Statistics& statistics,
                                   const Parameters& parameters) const {
  return (statistics.pull > parameters.noise_variance).any();
}

// At least half of the eigenvalues are left over, since the few smallest say little of the noise.
Array GaussianFamily::headroom(const Parameters& parameters, const Matrix& spectra) const {
  const Index left = data().size - std::min(parameters.eigenvalues.cols(), data().size / 2);
  return Array::NullaryExpr(data().count, [&](Index k) {
    Array squares = spectra.row(k).array().square();
    std::sort(squares.begin(), squares.end());
    return parameters.noise_variance[k] / (least_residual_[k] + squares.head(left).sum());
  });
}

void GaussianFamily::weigh(const Parameters& parameters, FrameWeights& weights) const {
  auto weight = weights.quadratic[0];
  weight = parameters.noise_variance.inverse();
  for (Index m = 0; m < weights.components(); ++m) {
    weights.linear[m] = parameters.eigenvalues.col(m).array() * weight;
  }
  weight *= parameters.signal_ratio / (2 + 2 * parameters.signal_ratio);
  weights.integrated = true;
}

double GaussianFamily::log_likelihood(const Statistics& statistics,
                                      const Parameters& parameters) const {
  const auto inside =
      (statistics.diagonal - parameters.eigenvalues).array().square().rowwise().sum();
  const double misfit = ((statistics.residual[0] + inside) / parameters.noise_variance).sum();
  const double constant = std::log(2 * std::numbers::pi) + 2 * std::log(data().scale);
  return -(observation_count() * constant + observations_ * sum_of_logs(parameters.noise_variance) +
           misfit) /
         2;
}

MatrixTerm GaussianFamily::term(const State& state, Index k, const Matrix& matrix) const {
  const auto basis = state.basis.leftCols(state.components());
  const double variance = state.parameters.noise_variance[k];
  const Matrix errors =
      matrix - product(basis * state.parameters.eigenvalues.row(k).asDiagonal(), basis.transpose());
  return {-(observations_ * std::log(variance) + errors.squaredNorm() / variance) / 2,
          errors / -variance};
}

double GaussianFamily::log_prior(const Parameters& parameters) const {
  const auto components = static_cast<double>(parameters.eigenvalues.cols());
  const Array& ratio = parameters.signal_ratio;
  const Array& variance = parameters.noise_variance;
  double sum = 0;
  for (Index k = 0; k < data().count; ++k) {
    const double spread = variance[k] * ratio[k];
    sum -=
        (components * std::log(spread) + parameters.eigenvalues.row(k).squaredNorm() / spread) / 2;
    sum -= (prior_.signal_shape + 1) * std::log(ratio[k]) + prior_.signal_scale / ratio[k];
  }
  for (Index k = 0; k < noise_groups(); ++k) {
    sum += prior_.noise_shape * std::log(parameters.noise_scale) -
           (prior_.noise_shape + 1) * std::log(variance[k]) - parameters.noise_scale / variance[k];
  }
  return sum;
}

std::unique_ptr<Marginal> GaussianFamily::marginal(Index components) const {
  return make_gaussian_marginal(data(), observations_, shared_, prior_, components);
}

ColumnTerms GaussianFamily::column_terms(const FrameSums& frame) const {
  Rows off_diagonal(1, data().count);
  frame.unexplained(data().size, off_diagonal);
  Matrix squares(data().count, data().size);
  frame.copy_diagonals(squares);
  squares = squares.cwiseAbs2();
  const double scale = shared_ ? 0 : prior_.noise_scale.value_or(0);
  return {squares, squares, off_diagonal[0] + least_residual_ + 2 * scale};
}

// The log posterior with the variances and the eigenvalues profiled out.
double GaussianFamily::column_score(const Array& inside, const Array& outside,
                                    Index components) const {
  const auto columns = static_cast<double>(components);
  const double residual_logs =
      shared_ ? static_cast<double>(data().count) * std::log(outside.sum()) : sum_of_logs(outside);
  double signal_logs = 0;
  for (Index k = 0; k < data().count; ++k) {
    signal_logs += std::log(inside[k] + outside[k] * columns / observations_);
  }
  return -((observations_ - columns) * residual_logs + columns * signal_logs) / 2;
}

Array GaussianFamily::expected_diagonal(const Parameters& parameters, Index j) const {
  if (j < parameters.eigenvalues.cols()) return parameters.eigenvalues.col(j);
  return Array::Zero(data().count);
}

std::unique_ptr<Family> GaussianFamily::for_data(const PackedData& other) const {
  Prior prior = prior_;
  if (prior.noise_scale) *prior.noise_scale *= variance_unit();
  return std::make_unique<GaussianFamily>(other, likelihood_,
                                          shared_ ? Noise::shared : Noise::per_matrix, prior);
}

Array GaussianFamily::cross_precision(const Parameters& parameters, Index /*i*/,
                                      Index /*j*/) const {
  return 2 / parameters.noise_variance;
}

// Between two reloads, rounding error grows to about 1e-5 of an entry, which is then at most 0.003
// of the noise. The bounds on the variance keep the weights within the range of floats.
bool GaussianFamily::tolerates_floats(const Parameters& parameters) const {
  constexpr double most_signal = 300;
  const Array& variance = parameters.noise_variance;
  return ((parameters.eigenvalues.array().square().colwise() / variance) <=
          most_signal * most_signal)
             .all() &&
         variance.minCoeff() > 1e-16 && variance.maxCoeff() < 1e16;
}

double GaussianFamily::observation_count() const {
  return observations_ * static_cast<double>(data().count);
}

Index GaussianFamily::variance_count(Index /*components*/) const {
  return noise_groups();
}

}  // namespace bayesjd::internal

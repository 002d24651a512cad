#include "bayesjd/samplers/common/normal_errors.hpp"

#include <numbers>

#include "bayesjd/core/linear_algebra.hpp"
#include "bayesjd/diagnostics/tails.hpp"

namespace bayesjd::internal {
namespace {

// Each matrix is assumed to have noise of at least 1e-11 of its size, and this is the square. It
// keeps the posterior of noise-free data proper, and stops rounding error from deciding M.
constexpr double relative_floor = 1e-22;

}  // namespace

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

NormalErrors::NormalErrors(const PackedData& data, Likelihood likelihood, Noise noise,
                           const Prior& prior)
    : data_(data),
      likelihood_(likelihood),
      observations_(static_cast<double>(likelihood == Likelihood::general ? data.size * data.size
                                                                          : data.entries.count())),
      shared_(noise == Noise::shared),
      prior_(prior),
      least_residual_(relative_floor * (data.total + relative_floor * data.total.mean())) {
  if (prior_.noise_scale) *prior_.noise_scale /= data.scale * data.scale;
  if (likelihood == Likelihood::general) least_residual_ += data.antisymmetric;
}

NormalErrors NormalErrors::for_data(const PackedData& other) const {
  Prior prior = prior_;
  if (prior.noise_scale) *prior.noise_scale *= data_.scale * data_.scale;
  return {other, likelihood_, shared_ ? Noise::shared : Noise::per_matrix, prior};
}

double NormalErrors::precision_sum(const Parameters& parameters) const {
  return parameters.noise_variance.head(noise_groups()).inverse().sum();
}

double NormalErrors::proposed_shift(const Parameters& parameters, Rng& rng) const {
  const auto components = static_cast<double>(parameters.eigenvalues.cols());
  const double spare = std::max(observations_ - components - 2 * prior_.signal_shape, 0.0);
  return 2 * rng.normal() / std::sqrt(1 + count() * spare / 2);
}

double NormalErrors::shifted_prior(const Parameters& parameters, double step) const {
  double sum = count() * (prior_.signal_shape - observations_ / 2) * step -
               prior_.signal_scale * std::exp(step) * parameters.signal_ratio.inverse().sum();
  if (prior_.noise_scale) {
    sum -= prior_.noise_shape * static_cast<double>(noise_groups()) * step +
           parameters.noise_scale * precision_sum(parameters) / std::exp(step);
  }
  return sum;
}

void NormalErrors::shift(double step, Parameters& parameters) const {
  parameters.noise_variance *= std::exp(step);
  parameters.signal_ratio /= std::exp(step);
  if (!prior_.noise_scale) parameters.noise_scale *= std::exp(step);
}

void NormalErrors::draw_signal_ratio(Parameters& parameters, Rng& rng) const {
  Array& ratio = parameters.signal_ratio;
  const auto energy = parameters.eigenvalues.array().square().rowwise().sum();
  rng.fill_gamma(prior_.signal_shape + static_cast<double>(parameters.eigenvalues.cols()) / 2,
                 values_of(ratio));
  ratio = (prior_.signal_scale + energy / (2 * parameters.noise_variance)) / ratio;
}

void NormalErrors::draw_noise_scale(Parameters& parameters, Rng& rng) const {
  if (prior_.noise_scale) return;
  const double shape = prior_.noise_shape * static_cast<double>(noise_groups());
  parameters.noise_scale = rng.gamma(shape) / precision_sum(parameters);
}

double NormalErrors::likeliest_noise_scale(const Parameters& parameters) const {
  return prior_.noise_scale.value_or(prior_.noise_shape * static_cast<double>(noise_groups()) /
                                     precision_sum(parameters));
}

double NormalErrors::log_likelihood(double misfit, const Parameters& parameters) const {
  const double constant = std::log(2 * std::numbers::pi) + 2 * std::log(data_.scale);
  return -(observations_ * count() * constant +
           observations_ * sum_of_logs(parameters.noise_variance) + misfit) /
         2;
}

MatrixTerm NormalErrors::term(const State& state, Index k, const Matrix& matrix) const {
  const auto basis = state.basis.leftCols(state.components());
  const double variance = state.parameters.noise_variance[k];
  const Algebra& algebra = data_.algebra;
  const Matrix errors = matrix - algebra.composed(basis, state.parameters.eigenvalues.row(k));
  const double of_real_form = algebra.beta() * variance;
  return {-(observations_ * std::log(variance) + errors.squaredNorm() / of_real_form) / 2,
          errors / -of_real_form};
}

double NormalErrors::log_prior(const Parameters& parameters) const {
  const auto components = static_cast<double>(parameters.eigenvalues.cols());
  const Array& ratio = parameters.signal_ratio;
  const Array& variance = parameters.noise_variance;
  double sum = 0;
  for (Index k = 0; k < data_.count; ++k) {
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

double NormalErrors::scale_at(double log_scale) const {
  return shared_ ? std::exp(log_scale) : prior_.noise_scale.value_or(std::exp(log_scale));
}

double NormalErrors::draw_log_scale(const Array& noise_variance, Rng& rng) const {
  if (shared_) return std::log(noise_variance[0]);
  return std::log(rng.gamma(prior_.noise_shape * count()) / noise_variance.inverse().sum());
}

double NormalErrors::log_scale_prior(double log_scale) const {
  if (!shared_ || !prior_.noise_scale) return 0;
  const double ratio = *prior_.noise_scale / std::exp(log_scale);
  return prior_.noise_shape * std::log(ratio) - ratio - log_gamma(prior_.noise_shape);
}

double NormalErrors::log_constant(double scale) const {
  double constant = -observations_ * (std::log(2 * std::numbers::pi) / 2 + std::log(data_.scale));
  if (!shared_) constant += log_gamma(power()) - log_gamma(prior_.noise_shape);
  return constant + (shared_ ? -observations_ / 2 : prior_.noise_shape) * std::log(scale);
}

}  // namespace bayesjd::internal

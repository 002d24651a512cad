#include "bayesjd/samplers/orthogonal/gaussian_marginal.hpp"

#include <cmath>
#include <unordered_map>

#include "bayesjd/diagnostics/tails.hpp"

namespace bayesjd::internal {
namespace {

// The log of the integral over v^2 of three factors: its prior, (1 + v^2)^(-M/2), and either
// (1 + x / (1 + v^2))^(-power) or, without a power, exp(-x / (1 + v^2)). The integral depends on
// the frame only through x, so it is tabulated in log x, on demand.
class SignalIntegral {
 public:
  SignalIntegral(const Prior& prior, Index components, std::optional<double> power)
      : shape_(prior.signal_shape),
        scale_(prior.signal_scale),
        half_components_(static_cast<double>(components) / 2),
        power_(power) {}

  // Cubic interpolation.
  double operator()(double x) {
    if (half_components_ == 0) return 0;
    const double position = std::clamp(std::log(x + 1e-20), -50.0, 200.0) / spacing;
    const auto cell = static_cast<int>(std::floor(position));
    const double t = position - cell;
    auto [found, added] = cells_.try_emplace(cell);
    for (int n = 0; added && n < 4; ++n) found->second[n] = node(cell - 1 + n);
    const auto& y = found->second;
    return (t + 1) * (t - 2) * ((t - 1) * y[1] - t * y[2]) / 2 +
           t * (t - 1) * ((t + 1) * y[3] - (t - 2) * y[0]) / 6;
  }

 private:
  static constexpr double spacing = 0.1;

  double node(int index) {
    auto [found, added] = nodes_.try_emplace(index);
    if (added) found->second = integrate(std::exp(index * spacing));
    return found->second;
  }

  // The trapezoid rule in log v^2, which converges geometrically for a smooth peak.
  double integrate(double x) const {
    constexpr double negligible = 20;
    const double decay = shape_ + half_components_;
    const double step = 0.7 / std::sqrt(1 + decay);
    const double past_peak = std::log((scale_ + power_.value_or(1) * x) / shape_ + 1);
    double peak = -HUGE_VAL;
    double sum = 0;
    for (double u = std::log(scale_ / (decay + negligible)) - 1.5;; u += step) {
      const double ratio = std::exp(u);
      const double misfit = power_ ? *power_ * std::log1p(x / (1 + ratio)) : x / (1 + ratio);
      const double term =
          -shape_ * u - scale_ / ratio - half_components_ * std::log1p(ratio) - misfit;
      sum = term > peak ? sum * std::exp(peak - term) + 1 : sum + std::exp(term - peak);
      peak = std::max(peak, term);
      if (!(u < past_peak || term > peak - negligible)) break;
    }
    return peak + std::log(sum * step) + shape_ * std::log(scale_) - log_gamma(shape_);
  }

  double shape_;
  double scale_;
  double half_components_;
  std::optional<double> power_;
  std::unordered_map<int, double> nodes_;
  std::unordered_map<int, std::array<double, 4>> cells_;
};

class GaussianMarginal final : public Marginal {
 public:
  GaussianMarginal(const NormalErrors& errors, Index components)
      : errors_(errors),
        signal_(errors.prior(), components,
                errors.is_shared() ? std::nullopt : std::optional(errors.power())) {}

  bool has_scale() const override { return errors_.has_free_scale(); }

  double draw_scale(const Array& noise_variance, Rng& rng) const override {
    return errors_.draw_log_scale(noise_variance, rng);
  }

  double log_density(const Statistics& statistics, double log_scale) override {
    return log_densities(statistics, log_scale).sum() + errors_.log_scale_prior(log_scale);
  }

  Array log_densities(const Statistics& statistics, double log_scale) override {
    const double scale = errors_.scale_at(log_scale);
    return errors_.log_constant(scale) +
           Array::NullaryExpr(statistics.explained.size(),
                              [&](Index k) { return of_matrix(statistics, k, scale); });
  }

  Array by_matrix(const Statistics& statistics, const Parameters& parameters) override {
    return log_densities(statistics, std::log(errors_.scale_of(parameters)));
  }

 private:
  double of_matrix(const Statistics& statistics, Index k, double scale) {
    const double half_residual = statistics.residual[0][k] / 2;
    const double unit = errors_.is_shared() ? scale : scale + half_residual;
    return signal_(statistics.explained[k] / (2 * unit)) -
           (errors_.is_shared() ? half_residual / scale : errors_.power() * std::log(unit));
  }

  const NormalErrors& errors_;
  SignalIntegral signal_;
};

}  // namespace

std::unique_ptr<Marginal> make_gaussian_marginal(const NormalErrors& errors, Index components) {
  return std::make_unique<GaussianMarginal>(errors, components);
}

}  // namespace bayesjd::internal

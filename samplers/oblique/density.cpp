#include "bayesjd/samplers/oblique/density.hpp"

#include <algorithm>

#include "bayesjd/diagnostics/assignment.hpp"
#include "bayesjd/diagnostics/tails.hpp"
#include "bayesjd/samplers/oblique/chart.hpp"

namespace bayesjd::internal {
namespace {

class ObliqueDensity final : public EvidenceTarget {
 public:
  ObliqueDensity(const ObliqueSetup& setup, const Schema& schema, const State& mode)
      : setup_(setup), schema_(schema), mode_(mode.basis), chart_(errors_, mode) {}

  std::vector<Index> blocks() const override {
    std::vector<Index> lengths(mode_.rows() > 1 ? mode_.cols() : 0, mode_.rows() - 1);
    if (errors_.has_free_scale()) lengths.push_back(1);
    return lengths;
  }

  Vector point_of(const double* record, Rng& rng) const override {
    const State state = recorded_state(setup_, schema_, record);
    Vector point = chart_.coordinates(state.basis);
    if (!errors_.has_free_scale()) return point;
    point.conservativeResize(point.size() + 1);
    point[point.size() - 1] = errors_.draw_log_scale(state.parameters.noise_variance, rng);
    return point;
  }

  // Aligned draws cover only one order of the columns, so the density is M! times larger there.
  double log_density(const Vector& point) override {
    const ObliqueChart::Place place = chart_.place(point.head(chart_.dimension()));
    if (!place.is_near ||
        !std::ranges::is_sorted(scale_free_match(inner_products(mode_, place.basis))))
      return -HUGE_VAL;
    const double log_scale = errors_.has_free_scale() ? point[chart_.dimension()] : 0;
    return log_gamma(static_cast<double>(mode_.cols() + 1)) + place.log_density +
           errors_.log_scale_prior(log_scale) +
           integrated_log_densities(errors_, place.basis, errors_.scale_at(log_scale)).sum();
  }

 private:
  const ObliqueSetup& setup_;
  const NormalErrors& errors_ = setup_.errors;
  const Schema& schema_;
  Matrix mode_;
  ObliqueChart chart_;
};

}  // namespace

// Only v_k^2 needs quadrature. The trapezoid rule in its logarithm converges geometrically. It goes
// on until even the best fit could no longer make up for the prior and the volume.
Array integrated_log_densities(const NormalErrors& errors, const Matrix& basis, double scale) {
  constexpr double negligible = 20;
  const Regression fit(errors, basis);
  const auto log_likelihoods = [&](const Array& squares) -> Array {
    if (errors.is_shared()) return squares / (-2 * scale);
    return -errors.power() * (scale + squares / 2).log();
  };
  const Array best = log_likelihoods(fit.squares(fit.fitted_eigenvalues()));
  if (basis.cols() == 0) return errors.log_constant(scale) + best;

  const Prior& prior = errors.prior();
  const double decay = prior.signal_shape + static_cast<double>(basis.cols()) / 2;
  const double step = 0.7 / std::sqrt(1 + decay);
  const double first = std::log(prior.signal_scale / (decay + negligible)) - 1.5;
  Array peak = Array::Constant(best.size(), -HUGE_VAL);
  Array sum = Array::Zero(best.size());
  for (int n = 0;; ++n) {
    const double u = first + n * step;
    const Array ratio = Array::Constant(best.size(), std::exp(u));
    const double price = prior.signal_shape * u + fit.log_volumes(ratio.head(1))[0] / 2;
    const Array term =
        log_likelihoods(fit.penalised_squares(ratio)) - (price + prior.signal_scale / ratio[0]);
    const Array higher = peak.max(term);
    sum = sum * (peak - higher).exp() + (term - higher).exp();
    peak = higher;
    if (!(best - price > peak - negligible).any()) break;
  }
  return errors.log_constant(scale) + peak + (sum * step).log() +
         (prior.signal_shape * std::log(prior.signal_scale) - log_gamma(prior.signal_shape));
}

std::unique_ptr<EvidenceTarget> make_oblique_density(const ObliqueSetup& setup,
                                                     const Schema& schema, const State& mode) {
  return std::make_unique<ObliqueDensity>(setup, schema, mode);
}

}  // namespace bayesjd::internal

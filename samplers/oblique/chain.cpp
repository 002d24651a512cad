#include "bayesjd/samplers/oblique/chain.hpp"

#include <numbers>

#include "bayesjd/core/platform/activity.hpp"
#include "bayesjd/samplers/oblique/planes.hpp"

namespace bayesjd::internal {
namespace {

// If the warm-up shortens the stride to this, the posterior is too far from normal for that move.
constexpr double least_stride = 0.05;

// The density exp(b' A b) is vector Bingham, and A is near kappa times the square of its mode. So
// the proposal has the density |centre' b|^(2 kappa), around the direction of A times the old b.
void move_column(const Matrix& exponent, double kappa, Eigen::Ref<Vector> column, Rng& rng) {
  const auto log_proposal = [&](const Vector& centre, const Vector& to) {
    return kappa * std::log1p(-(to - centre.dot(to) * centre).squaredNorm());
  };
  const Vector old = column;
  const Vector image = exponent * old;
  const Vector centre = image.normalized();
  Vector next = normal_matrix(old.size(), 1, rng);
  next += (std::sqrt(2 * rng.gamma(kappa + 0.5)) - next.dot(centre)) * centre;
  next.normalize();
  const Vector next_image = exponent * next;
  // Taking kappa from A changes nothing on the sphere, and keeps the digits of a small step.
  const double gain = (next - old).dot(next_image + image - kappa * (next + old)) +
                      log_proposal(next_image.normalized(), old) - log_proposal(centre, next);
  if (std::log(rng.uniform()) < gain) column = next;
}

}  // namespace

// In the chart the posterior is a standard normal times a remainder. The normal's dynamics are a
// rotation of position and momentum, which is made exactly, and the remainder gives the kicks
// (Shahbaba, Lan, Johnson and Neal 2014). A quarter turn of a normal is an independent draw.
double move_basis(const NormalErrors& errors, const ObliqueChart& chart,
                  const Parameters& parameters, double stride, Regression& fit, Rng& rng) {
  constexpr double most_steps = 12;
  const Array& ratio = parameters.signal_ratio;
  const Array weights = parameters.noise_variance.inverse();
  Vector position = chart.coordinates(fit.basis());
  Vector momentum = normal_matrix(position.size(), 1, rng);
  ObliqueChart::Place place = chart.place(position);
  Regression moved(errors, place.basis);
  const auto energy = [&] {
    return (weights * moved.penalised_squares(ratio) + moved.log_volumes(ratio)).sum() / 2 +
           momentum.squaredNorm() / 2 - place.log_density;
  };
  const auto force = [&] {
    return Vector(chart.pull_back(place, moved.gradient(ratio, weights, true)) + position);
  };

  const double steps = std::min(std::ceil(std::numbers::pi / 2 / stride), most_steps);
  const double angle = std::min(stride, std::numbers::pi / 2 / steps) * (0.8 + 0.4 * rng.uniform());
  const double before = energy();
  Vector kick = angle / 2 * force();
  for (int step = 0; step < static_cast<int>(steps) && kick.allFinite(); ++step) {
    const Vector pushed = momentum + kick;
    momentum = std::cos(angle) * pushed - std::sin(angle) * position;
    position = std::cos(angle) * position + std::sin(angle) * pushed;
    place = chart.place(position);
    moved = Regression(errors, place.basis);
    kick = angle / 2 * force();
    momentum += kick;
  }
  const double gain = before - energy();
  const double chance = place.is_near && std::isfinite(gain) ? std::exp(std::min(gain, 0.0)) : 0;
  if (rng.uniform() < chance) fit = std::move(moved);
  return chance;
}

void draw_parameters(const NormalErrors& errors, const Regression& fit, Parameters& parameters,
                     Rng& rng) {
  errors.draw_noise_variance(fit.penalised_squares(parameters.signal_ratio), errors.observations(),
                             parameters, rng);
  const auto misfit = [&](double factor) {
    const Array ratio = parameters.signal_ratio / factor;
    return (fit.log_volumes(ratio) +
            fit.penalised_squares(ratio) / (factor * parameters.noise_variance))
               .sum() /
           2;
  };
  if (errors.needs_shift(fit.basis().cols())) errors.shift_noise_level(misfit, parameters, rng);
  parameters.eigenvalues = fit.draw_eigenvalues(parameters, rng);
  errors.draw_signal_ratio(parameters, rng);
  errors.draw_noise_scale(parameters, rng);
}

// Column m has the exponent sum_k (lambda_km / sigma_k^2) (C_k - sum_l lambda_kl b_l b_l'), where l
// runs over the other columns.
void move_columns(const PackedData& data, State& state, Rng& rng) {
  const Matrix& eigenvalues = state.parameters.eigenvalues;
  const Matrix weighted = eigenvalues.array().colwise() / state.parameters.noise_variance;
  const Matrices sums = unpacked(inner_products(weighted, data.entries.columns()), data.size);
  Matrix information = inner_products(eigenvalues, weighted);
  for (Index m = 0; m < state.components(); ++m) {
    const double kappa = std::exchange(information(m, m), 0);
    const Matrix others =
        product(state.basis * information.col(m).asDiagonal(), state.basis.transpose());
    move_column(sums[m] - others, kappa, state.basis.col(m), rng);
  }
}

// Two columns whose eigenvalues have the correlation r can turn together 1 / (1 - |r|) times as
// freely, in variance, as either can alone. Moves of one column are that much slower.
ObliqueChain::ObliqueChain(const NormalErrors& errors, State start, Tuning first_tuning)
    : state(std::move(start)), tuning(std::move(first_tuning)), errors_(errors) {
  constexpr double similar = 0.7;
  const Index size = errors.data().size;
  if (size == 1 || state.components() == 0) return;
  if (ObliqueChart::can_whiten(size, state.components()) && tuning.stride > least_stride)
    chart_.emplace(errors, tuning.anchor);
  const Parameters& anchor = tuning.anchor.parameters;
  const Matrix information = information_of(anchor.eigenvalues, anchor.noise_variance.inverse());
  for (Index m = 0; m < state.components(); ++m) {
    for (Index l = 0; l < m; ++l) {
      if (std::abs(information(m, l)) > similar * std::sqrt(information(m, m) * information(l, l)))
        pairs_.emplace_back(m, l);
    }
  }
}

double ObliqueChain::sweep(Rng& rng, bool adapts) {
  constexpr double wanted_chance = 0.8;
  Parameters& parameters = state.parameters;
  std::optional<ActivityTimer> timer(Activity::rotations);
  if (errors_.data().size > 1) move_columns(errors_.data(), state, rng);
  if (!pairs_.empty()) {
    Planes planes(errors_.data(), state);
    for (const auto& [m, l] : pairs_) planes.move(m, l, rng);
    state = planes.state();
  }
  Regression fit(errors_, state.basis);
  if (chart_ && tuning.stride > least_stride) {
    const double chance = move_basis(errors_, *chart_, parameters, tuning.stride, fit, rng);
    if (adapts)
      tuning.stride = std::min(tuning.stride * std::exp((chance - wanted_chance) / 4), 0.8);
  }
  state.basis = fit.basis();
  timer.emplace(Activity::random_draws);
  draw_parameters(errors_, fit, parameters, rng);
  return errors_.log_likelihood(
      (fit.squares(parameters.eigenvalues) / parameters.noise_variance).sum(), parameters);
}

}  // namespace bayesjd::internal

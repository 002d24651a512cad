#include "bayesjd/samplers/common/polar_angle.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

namespace bayesjd::internal {
namespace {

constexpr double right_angle = std::numbers::pi / 2;

Rotation at_angle(double angle) {
  return {std::cos(angle), std::sin(angle)};
}

// The additive constant is chosen so that the `excess` term is small near the mode, for accuracy.
double log_density(const PolarDensity& density, const Rotation& at) {
  const double volume = density.dimension > 2 ? (density.dimension - 2) * std::log(at.sine) : 0;
  return volume +
         density.excess * (density.excess > 0 ? -at.sine * at.sine : at.cosine * at.cosine);
}

// Makes an exact draw by rejection from the angular central Gaussian of Kent, Ganeiber and Mardia
// (2018), whose squared lengths along the favoured and the penalised directions are gamma
// variables. The acceptance rate is bounded below at every concentration.
Rotation by_rejection(const PolarDensity& density, Rng& rng) {
  const double dimension = density.dimension;
  const bool axis_favoured = density.excess > 0;
  const double favoured = axis_favoured ? 1 : dimension - 1;
  const double penalty = std::abs(density.excess);
  // b solves favoured / b + (dimension - favoured) / (b + 2 penalty) = 1.
  const double slope = penalty - dimension / 2;
  const double root = std::sqrt(slope * slope + 2 * penalty * favoured);
  const double b = slope > 0 ? 2 * penalty * favoured / (root + slope) : root - slope;
  for (;;) {
    const double free = rng.gamma(favoured / 2);
    const double held = rng.gamma((dimension - favoured) / 2) * b / (b + 2 * penalty);
    const double t = (b + 2 * penalty * held / (free + held)) / dimension;
    if (std::log(rng.uniform()) > dimension / 2 * (std::log(t) + 1 - t)) continue;
    const double major = std::sqrt(free / (free + held));
    const double minor = std::sqrt(held / (free + held));
    return axis_favoured ? Rotation{major, minor} : Rotation{minor, major};
  }
}

// The slice sampler of Neal (2003), with an interval that shrinks from the whole range.
Rotation by_slice(const PolarDensity& density, const Rotation& current, Rng& rng) {
  constexpr int max_shrinks = 200;  // enough to reach the spacing of doubles
  const double level = log_density(density, current) + std::log(rng.uniform());
  const double start = std::atan2(current.sine, current.cosine);
  double low = 0;
  double high = right_angle;
  for (int shrink = 0; shrink < max_shrinks; ++shrink) {
    const double angle = low + (high - low) * rng.uniform();
    const Rotation candidate = at_angle(angle);
    if (log_density(density, candidate) >= level) return candidate;
    (angle < start ? low : high) = angle;
  }
  return current;
}

// A proposal density: a histogram over the range that holds the mass, mixed with 1% of a uniform.
class PolarGrid {
 public:
  explicit PolarGrid(const PolarDensity& density) {
    const double power = density.dimension - 2;
    const double mode = 2 * density.excess > power
                            ? std::asin(std::sqrt(power / (2 * density.excess)))
                            : right_angle;
    const double peak = log_density(density, at_angle(mode));
    const auto edge = [&](double direction) {
      constexpr double drop = 8;
      double reach = 1 / std::sqrt(std::abs(density.excess) + density.dimension);
      for (;; reach *= 1.5) {
        const double angle = mode + direction * reach;
        if (angle <= 0 || angle >= right_angle) return std::clamp(angle, 0.0, right_angle);
        if (!(log_density(density, at_angle(angle)) > peak - drop)) return angle;
      }
    };
    low_ = edge(-1);
    width_ = (edge(1) - low_) / cells;
    for (int cell = 0; cell < cells; ++cell) {
      mass_[cell] = std::exp(log_density(density, at_angle(low_ + (cell + 0.5) * width_)) - peak);
      total_ += mass_[cell];
    }
  }

  double draw(Rng& rng) const {
    if (rng.uniform() < uniform_share) return right_angle * rng.uniform();
    double left = total_ * rng.uniform();
    int cell = 0;
    while (cell + 1 < cells && left >= mass_[cell]) left -= mass_[cell++];
    return low_ + (cell + rng.uniform()) * width_;
  }

  double density_at(double angle) const {
    const double position = (angle - low_) / width_;
    const double mass = position >= 0 && position < cells ? mass_[static_cast<int>(position)] : 0;
    return uniform_share / right_angle + (1 - uniform_share) * mass / (total_ * width_);
  }

 private:
  static constexpr int cells = 24;
  static constexpr double uniform_share = 0.01;

  double low_ = 0;
  double width_ = 0;
  std::array<double, cells> mass_{};
  double total_ = 0;
};

// Proposes from the grid, and corrects for its approximation with a Metropolis-Hastings test.
Rotation by_grid(const PolarDensity& density, const Rotation& current, Rng& rng) {
  const PolarGrid grid(density);
  const double angle = grid.draw(rng);
  const Rotation candidate = at_angle(angle);
  const double ratio = std::exp(log_density(density, candidate) - log_density(density, current)) *
                       grid.density_at(std::atan2(current.sine, current.cosine)) /
                       grid.density_at(angle);
  return rng.uniform() < ratio ? candidate : current;
}

}  // namespace

Rotation step_polar_angle(const PolarDensity& density, const Rotation& current,
                          BinghamScheme scheme, Rng& rng) {
  if (!(std::abs(density.excess) < 1e150)) return current;
  if (scheme == BinghamScheme::rejection) return by_rejection(density, rng);
  return scheme == BinghamScheme::slice ? by_slice(density, current, rng)
                                        : by_grid(density, current, rng);
}

}  // namespace bayesjd::internal

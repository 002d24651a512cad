#include "bayesjd/samplers/common/angles.hpp"

#include <cmath>

namespace bayesjd::internal {
namespace {

// Below this concentration the density is flat to machine precision, and squares could underflow.
constexpr double flat = 1e-100;

struct Direction {
  double x;
  double y;
};

double concentration(const VonMises& density) {
  return std::sqrt(density.cosine * density.cosine + density.sine * density.sine);
}

// Returns a vector at half the modal angle. The two formulas avoid cancellation on either side, and
// the second gives 90 degrees for a mode at 180, where the usual Jacobi formula gives 0.
Direction bisect(const VonMises& density, double kappa) {
  if (kappa < flat) return {1, 0};
  if (density.cosine >= 0) return {kappa + density.cosine, density.sine};
  return {density.sine, kappa - density.cosine};
}

Rotation normalise(const Direction& direction) {
  const double length = std::sqrt(direction.x * direction.x + direction.y * direction.y);
  const double scale = std::copysign(1 / length, direction.x);
  return {direction.x * scale, direction.y * scale};
}

// `draw_wide` and `draw_narrow` draw the half angle psi from the mode, which has the Bingham
// density exp(-a sin^2 psi) with a = 2 kappa.

// The best angular central Gaussian envelope (Kent, Ganeiber and Mardia 2018) is the direction of a
// normal pair with variances (1, b / (b + 2a)), accepted with probability t exp(1 - t), where
// t = b/2 + a sin^2 psi. At least 65% of the tries are accepted.
Rotation draw_wide(double a, Rng& rng) {
  const double b = 1 + 1 / (a + std::sqrt(1 + a * a));
  const double spread = std::sqrt(b / (b + 2 * a));
  for (;;) {
    const double x = rng.normal();
    const double y = rng.normal() * spread;
    const double t = b / 2 + a * y * y / (x * x + y * y);
    const double u = rng.uniform();
    const bool rejected = u > t * (2 - t) && u > t * std::exp(1 - t);  // false for NaN
    if (!rejected) return normalise({x, y});
  }
}

// s = sin psi has the density exp(-a s^2) / sqrt(1 - s^2). Up to s^2 = 0.9 the second factor is
// under exp(1.3 s^2), so a normal envelope is accepted nearly always. From a = 50 on, the mass
// beyond is under 1e-19, less than a uniform draw resolves.
constexpr double narrow = 50;

Rotation draw_narrow(double a, Rng& rng) {
  const double spread = std::sqrt(0.5 / (a - 1.3));
  for (;;) {
    const double sine = rng.normal() * spread;
    const double square = sine * sine;
    const double cosine = std::sqrt(1 - square);
    const double u = rng.uniform();
    if (u < 1 - 1.3 * square || (square < 0.9 && u * cosine < std::exp(-1.3 * square)))
      return {cosine, sine};
  }
}

// Adler's (1981) step leaves the normal factor exp(-a s^2) invariant, and a Metropolis test
// corrects for the factor 1 / sqrt(1 - s^2). Proposals with s^2 >= `reach` are rejected.
Rotation relax_sine(double a, const Rotation& current, double strength, double reach, Rng& rng) {
  const double sine =
      rng.normal() * std::sqrt((1 - strength * strength) / (2 * a)) - strength * current.sine;
  const double cosine = std::sqrt(1 - sine * sine);
  return sine * sine < reach && rng.uniform() * cosine < current.cosine ? Rotation{cosine, sine}
                                                                        : current;
}

Rotation compose(const Rotation& mode, const Rotation& jitter) {
  const double cosine = mode.cosine * jitter.cosine - mode.sine * jitter.sine;
  const double sine = mode.sine * jitter.cosine + mode.cosine * jitter.sine;
  return {std::abs(cosine), cosine < 0 ? -sine : sine};
}

}  // namespace

Rotation draw_half_angle(const VonMises& density, Rng& rng) {
  const double kappa = concentration(density);
  const Rotation mode = normalise(bisect(density, kappa));
  return compose(mode,
                 2 * kappa >= narrow ? draw_narrow(2 * kappa, rng) : draw_wide(2 * kappa, rng));
}

// If the current angle is far out in the tail (s^2 >= 0.9), an independent draw brings it back. The
// strength 0.25 raises the ESS of a mean by two thirds, and lowers that of a variance by 1/8.
Rotation step_half_angle(const VonMises& density, Rng& rng) {
  constexpr double strength = 0.25;
  const double kappa = concentration(density);
  const Rotation mode = normalise(bisect(density, kappa));
  if (!(2 * kappa >= narrow && mode.sine * mode.sine < 0.9)) return draw_half_angle(density, rng);
  return compose(mode, relax_sine(2 * kappa, {mode.cosine, -mode.sine}, strength, 0.9, rng));
}

Rotation relax_half_angle(const VonMises& density, double strength, Rng& rng) {
  constexpr double wide = 4;
  const double kappa = concentration(density);
  if (!(2 * kappa >= wide && strength > 0)) return draw_half_angle(density, rng);
  const Rotation mode = normalise(bisect(density, kappa));
  return compose(mode, relax_sine(2 * kappa, {mode.cosine, -mode.sine}, strength, 1, rng));
}

Rotation mode_half_angle(const VonMises& density) {
  return normalise(bisect(density, concentration(density)));
}

Rotation halve(const Rotation& rotation) {
  return normalise({1 + rotation.cosine, rotation.sine});
}

double gain_at_mode(const VonMises& density) {
  const double kappa = concentration(density);
  if (density.cosine <= 0) return kappa - density.cosine;
  return density.sine * density.sine / (kappa + density.cosine);
}

}  // namespace bayesjd::internal

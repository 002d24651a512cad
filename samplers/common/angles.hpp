// Von Mises draws and modes as plane rotations, without trigonometric calls.
#pragma once

#include "bayesjd/core/random.hpp"

namespace bayesjd::internal {

// The density exp(cosine * cos(phi) + sine * sin(phi)) of an angle phi.
struct VonMises {
  double cosine = 0;
  double sine = 0;
};

// An angle in [-pi/2, pi/2].
struct Rotation {
  double cosine = 1;
  double sine = 0;
};

// Returns half of a von Mises draw. It is accurate at any concentration, and terminates on NaN.
Rotation draw_half_angle(const VonMises& density, Rng& rng);

// Takes an MCMC step from the angle 0 and returns half of the new angle. For a narrow density the
// step is over-relaxed: it overshoots the mode a little on average, which reduces autocorrelation.
Rotation step_half_angle(const VonMises& density, Rng& rng);

// Like `step_half_angle`, but overshoots by `strength` (0 to under 1) times the distance to the
// mode. It makes an independent draw only if the density is nearly flat or `strength` is 0.
Rotation relax_half_angle(const VonMises& density, double strength, Rng& rng);

// Returns half of the modal angle, or 0 if the density is flat.
Rotation mode_half_angle(const VonMises& density);

Rotation halve(const Rotation& rotation);

// Returns the log density at the mode minus the log density at the angle 0.
double gain_at_mode(const VonMises& density);

}  // namespace bayesjd::internal

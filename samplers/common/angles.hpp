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

// Half of a von Mises draw. Keeps its digits at any concentration, and ends on NaN.
Rotation draw_half_angle(const VonMises& density, Rng& rng);

// Half of a step from the angle 0 that leaves the density invariant. A narrow density is
// over-relaxed: the step ends a little beyond the mode on average, so that successive draws partly
// cancel.
Rotation step_half_angle(const VonMises& density, Rng& rng);

// The same for a step that ends beyond the mode by `strength` of its distance, from 0 to under 1.
// Only a nearly flat density, or a strength of 0, gives a fresh draw.
Rotation relax_half_angle(const VonMises& density, double strength, Rng& rng);

// Half of the mode. Zero when the density is flat.
Rotation mode_half_angle(const VonMises& density);

Rotation halve(const Rotation& rotation);

// The log density at the mode less that at zero.
double gain_at_mode(const VonMises& density);

}  // namespace bayesjd::internal

// The two moves of a frame. With a generator, each leaves the density invariant. Without one, each
// climbs, which needs every power to be negative.
#pragma once

#include "bayesjd/core/random.hpp"
#include "bayesjd/samplers/partial/density.hpp"

namespace bayesjd::internal {

// Rotates each pair of common vectors in its plane.
void turn_pairs(const FrameDensity& density, Matrix& frame, Rng* rng);

// Moves each common vector within the space that the other common vectors leave free.
void turn_columns(const FrameDensity& density, Matrix& frame, Rng* rng);

}  // namespace bayesjd::internal

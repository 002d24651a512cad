// The one-dimensional conditional at the heart of the vector Bingham sampler, by three schemes.
#pragma once

#include "bayesjd/samplers/common/angles.hpp"
#include "bayesjd/samplers/model.hpp"

namespace bayesjd::internal {

// The angle phi between a unit vector and one axis has this density on [0, pi/2]:
// sin(phi)^(dimension - 2) exp(-excess sin(phi)^2). It is the paper's p(theta) for theta =
// cos(phi)^2, but has no poles.
struct PolarDensity {
  int dimension;
  double excess;
};

// Takes a step from `current` that leaves the density invariant. It terminates on any input.
Rotation step_polar_angle(const PolarDensity& density, const Rotation& current,
                          BinghamScheme scheme, Rng& rng);

}  // namespace bayesjd::internal

// The posterior mode of the oblique model.
#pragma once

#include "bayesjd/samplers/oblique/regression.hpp"

namespace bayesjd::internal {

struct ObliqueMode {
  State state;
  double log_likelihood = 0;
  double log_posterior = 0;
};

// A climb ends when a round of a few steps gains under `tolerance` nats for each column.
struct Patience {
  double tolerance;
  int rounds;
};

// These serve, in turn, to rule models out, to rank modes, and to report one.
inline constexpr Patience sketch_patience{0.02, 20};
inline constexpr Patience rough_patience{1e-3, 60};
inline constexpr Patience fine_patience{1e-10, 200};

// Returns a random start: the columns of a rough orthogonal fit, the strongest first, and random
// ones beyond N. From wholly random columns, two often settle on one component.
Matrix first_columns(const PackedData& data, Index components, Rng& rng);

// Climbs from B alone.
ObliqueMode climb_oblique(const NormalErrors& errors, const Matrix& basis, Patience patience);

// Climbs from B and the variances of a state.
ObliqueMode climb_oblique(const NormalErrors& errors, State start, Patience patience);

// Finds the mode for resampled data, from the old one. `emphasis` multiplies the matrices'
// log-likelihoods. It stops when each column's last round is small relative to its whole move.
State follow_oblique(const NormalErrors& errors, State start, const Array& emphasis);

// It charges each parameter as the orthogonal model does, so that the two can be compared.
double oblique_bic(const NormalErrors& errors, Index components, double log_likelihood);

}  // namespace bayesjd::internal

// The posterior mode, by coordinate ascent with the kernel's own rotations.
#pragma once

#include <optional>

#include "bayesjd/samplers/orthogonal/family.hpp"

namespace bayesjd::internal {

struct FrameMode {
  State state;
  double log_likelihood = 0;
  double log_posterior = 0;
  bool interior = true;  // as in `Mode`
};

// Optimisation ends when a sweep gains under `tolerance` nats per column pair, or at `max_sweeps`.
struct Effort {
  double tolerance;
  Index max_sweeps;
};

// Optimises from the frame of `start`. The result depends on nothing else in that state.
FrameMode find_mode(const Family& family, const State& start, const Effort& effort);

// Returns the log-likelihood, roughly, with the first M columns of the frame as B.
double log_likelihood_at(const Family& family, const Frame& frame, Index components);

// Finds the mode for resampled data. `frame` must hold that data, and start at the old mode.
// `weights` multiply the matrices' log-likelihoods. It stops when each column's last step is small
// relative to its total move.
Parameters follow_mode(const Family& family, Frame& frame, const FrameMode& mode,
                       const Array& weights);

// Returns the mode if the frame of `start` already fits every matrix exactly. With very few entries
// the draws may never come near that peak, so optimising from them would miss it.
std::optional<FrameMode> exact_mode(const Family& family, const State& start);

}  // namespace bayesjd::internal

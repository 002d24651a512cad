// The posterior mode, by coordinate ascent with the kernel's own rotations.
#pragma once

#include <optional>

#include "bayesjd/samplers/orthogonal/family.hpp"

namespace bayesjd::internal {

struct FrameMode {
  State state;
  double log_likelihood = 0;
  double log_posterior = 0;

  // False when the joint density has no peak nearby, only a spike where one matrix is fitted
  // exactly and its noise variance vanishes. The noise is then held at its typical value.
  bool interior = true;

  double last_gain = 0;  // of the climb's last sweep, in nats
};

// Ends when a sweep gains less than `tolerance` nats a pair of columns, or after `max_sweeps`.
struct Effort {
  double tolerance;
  Index max_sweeps;
};

// Whether noise variances, in the units of the packed data, are all at the level of rounding.
inline bool fits_exactly(const Array& noise_variance) {
  return noise_variance.mean() < 1e-19;
}

// Climbs from `start`. `typical_noise` holds noise variances from the bulk of the posterior.
FrameMode find_mode(const Family& family, const State& start, const Array& typical_noise,
                    const Effort& effort);

// The same without draws. Empty if a noise variance collapses: only draws can then tell a spike
// from a peak, and say where to hold it.
std::optional<FrameMode> find_peak(const Family& family, const State& start, const Effort& effort);

// Follows a mode to where it lies for resampled data, at which `frame` must stand. `weights`
// multiply the matrices' log-likelihoods. It stops when a sweep moves each column by little beside
// the whole move.
Parameters follow_mode(const Family& family, Frame& frame, const FrameMode& mode,
                       const Array& weights);

// The mode, if the frame of `start` already fits every matrix exactly. With very few entries the
// draws need not come near that peak, so a climb from them would miss it.
std::optional<FrameMode> exact_mode(const Family& family, const State& start);

}  // namespace bayesjd::internal

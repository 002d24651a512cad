// The posterior mode, by coordinate ascent with the kernel's own rotations.
#pragma once

#include <utility>

#include "bayesjd/samplers/family.hpp"

namespace bayesjd::internal {

struct Mode {
  State state;
  double log_likelihood = 0;
  double log_posterior = 0;

  // False when the joint density has no peak nearby, only a spike where one matrix is fitted
  // exactly and its noise variance vanishes. The noise is then held at its typical value.
  bool interior = true;

  bool better_than(const Mode& other) const {
    return std::pair(interior, log_posterior) > std::pair(other.interior, other.log_posterior);
  }
};

// Ends when a sweep gains less than `tolerance` nats a pair of columns, or after `max_sweeps`.
struct Effort {
  double tolerance;
  Index max_sweeps;
};

// Climbs from `start`. `typical_noise` holds noise variances from the bulk of the posterior.
Mode find_mode(const Family& family, const State& start, const Array& typical_noise,
               const Effort& effort);

}  // namespace bayesjd::internal

// The main call: matrices and options in, the posterior of the best M out. Public.
#pragma once

#include <functional>

#include "bayesjd/core/error.hpp"
#include "bayesjd/engine/options.hpp"
#include "bayesjd/engine/result.hpp"

namespace bayesjd {

struct Progress {
  Index models = 0;
  Index models_scored = 0;

  // The model that has just ended a round. Its diagnostics are rough, and NaN until it has some.
  Index components = 0;
  Index draws_per_chain = 0;
  double max_rhat = 0;
  double min_ess = 0;
};

// Both may be empty, and both are called from worker threads: `progress` from one at a time,
// `interrupted` from several at once and between any two sweeps.
struct Hooks {
  std::function<void(const Progress&)> progress;
  std::function<bool()> interrupted;
};

// Throws InputError for bad data or options, and Interrupted.
Result fit(const Matrices& matrices, const Options& options = {}, const Hooks& hooks = {});

const char* version();

}  // namespace bayesjd

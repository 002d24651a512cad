// How chains are stopped, compared and watched. Public, through analyses/fit/fit.hpp.
#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "bayesjd/core/types.hpp"

namespace bayesjd {

enum class Selection { bic, evidence };

enum class RhatKind {
  rank,          // rank-normalised, folded and split (Vehtari et al. 2021)
  gelman_rubin,  // the classic one, of whole chains
};

struct StopOptions {
  double rhat = 1.01;
  double ess = 400;                // for both bulk and tail, over all chains
  std::optional<Index> max_draws;  // a chain; empty: 20,000, or fewer if they would pass 8 GiB
  std::optional<Index> draws;      // exactly this many a chain; 0 gives the mode alone
  RhatKind statistic = RhatKind::rank;
};

struct Progress {
  Index models = 0;
  Index models_scored = 0;

  // The model that has just ended a round. Its diagnostics are rough, and NaN until it has some.
  Index components = 0;
  Index draws_per_chain = 0;
  double max_rhat = 0;
  double min_ess = 0;

  // Both are 0 until the selected model is being resampled.
  Index resamples = 0;
  Index resamples_done = 0;

  // The components of that model, from 1, in which its chains have found different modes.
  std::vector<Index> differing;

  std::string name;  // Internal, and may change: that model's name.
};

// Both may be empty, and both are called from worker threads: `progress` from one at a time,
// `interrupted` from several at once and between any two sweeps.
struct Hooks {
  std::function<void(const Progress&)> progress;
  std::function<bool()> interrupted;
};

}  // namespace bayesjd

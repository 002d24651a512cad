// Options to stop, compare and monitor the chains. Public, through analyses/fit/fit.hpp.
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
  gelman_rubin,  // the classic statistic, on unsplit chains
};

struct StopOptions {
  double rhat = 1.01;
  double ess = 400;                // for both bulk and tail, over all chains
  std::optional<Index> max_draws;  // per chain; empty: 20,000, or fewer if they exceed 8 GiB
  std::optional<Index> draws;      // exactly this many per chain; 0 gives only the mode
  RhatKind statistic = RhatKind::rank;
};

struct Progress {
  Index models = 0;
  Index models_scored = 0;

  // These describe the model that just finished a round. R-hat and ESS are rough, and NaN at first.
  Index components = 0;
  Index draws_per_chain = 0;
  double max_rhat = 0;
  double min_ess = 0;

  // Both are 0 until the selected model is being resampled.
  Index resamples = 0;
  Index resamples_done = 0;

  // That model's components, counted from 1, in which its chains have found different modes.
  std::vector<Index> differing;

  std::string name;  // Internal, and may change: that model's name.
};

// Either callback may be empty. Worker threads call both: `progress` from one thread at a time, and
// `interrupted` from several at once, as often as once a sweep.
struct Hooks {
  std::function<void(const Progress&)> progress;
  std::function<bool()> interrupted;
};

}  // namespace bayesjd

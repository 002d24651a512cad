// The weighted likelihood bootstrap (Newton and Raftery 1994): where the mode moves when the
// independent units get random weights.
#pragma once

#include "bayesjd/analyses/fit/presentation.hpp"
#include "bayesjd/engine/draws.hpp"
#include "bayesjd/engine/task.hpp"
#include "bayesjd/samplers/mode_probe.hpp"

namespace bayesjd::internal {

struct Bootstrap {
  // One chain of modes, aligned to the full data's. Their B is in the channels, so after a
  // whitening it holds the patterns. They have filters unless those are the transpose of B.
  Draws resamples;

  Vector direction;  // the root mean square sine of each column's angle to the mode
  PairFlags alike;   // the pairs that the resamples cannot tell apart
};

// The mode of `draws` must be set. `progress` is the last report of the finished selection.
Bootstrap bootstrap(const Task& task, const Progress& progress, const ModeProbe& probe,
                    const DrawStore& draws, const Presentation& presentation, Index count);

}  // namespace bayesjd::internal

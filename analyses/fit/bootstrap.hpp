// The weighted likelihood bootstrap (Newton and Raftery 1994): how far the mode moves when the
// independent units get random weights.
#pragma once

#include "bayesjd/analyses/fit/presentation.hpp"
#include "bayesjd/engine/task.hpp"
#include "bayesjd/samplers/mode_probe.hpp"

namespace bayesjd::internal {

// Standard deviations over the resamples, corrected for the number of units.
struct Moves {
  Matrix basis;        // of B, or else of the patterns, in the channels
  Matrix dual;         // channels x M: of the filters, unless they are the transpose of B
  Matrix eigenvalues;  // empty unless resampling recomputes every matrix
  Vector direction;    // the root mean square sine of each column's angle to the mode
  PairFlags alike;     // the pairs that the resamples cannot tell apart
};

// The mode of `draws` must be set. `progress` is the last report of the finished selection.
Moves bootstrap(const Task& task, const Progress& progress, const ModeProbe& probe,
                const DrawStore& draws, const Presentation& presentation, Index count);

}  // namespace bayesjd::internal

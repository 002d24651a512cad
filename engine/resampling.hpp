// Runs resamples as tasks, and adds up what they return.
#pragma once

#include <functional>

#include "bayesjd/engine/task.hpp"

namespace bayesjd::internal {

// Adds up `resample` over `count` random streams of the candidate with that key. The order of the
// sum is fixed, so neither threads nor an interruption change it. The hooks get `progress`, with
// the count of resamples filled in.
Arrays sum_resamples(const Task& task, Index key, Progress progress, Index count,
                     const std::function<Arrays(Rng&)>& resample);

}  // namespace bayesjd::internal

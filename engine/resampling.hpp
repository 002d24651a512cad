// Runs resamples as tasks, and adds up what they return.
#pragma once

#include <functional>

#include "bayesjd/engine/task.hpp"

namespace bayesjd::internal {

// The sum of `resample` over `count` streams. It is taken in their order, so it depends on neither
// the threads nor an interruption. `progress` is what the hooks are told, but for the resamples.
Arrays sum_resamples(const Task& task, Progress progress, Index count,
                     const std::function<Arrays(Rng&)>& resample);

}  // namespace bayesjd::internal

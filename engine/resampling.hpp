// Runs resamples in parallel, and sums their results.
#pragma once

#include <functional>

#include "bayesjd/engine/task.hpp"

namespace bayesjd::internal {

// Sums `resample` over `count` random streams of the candidate with that key. The order of the sum
// is fixed, so neither threads nor an interruption change it. The progress hook receives `progress`
// with the counts of resamples filled in.
Arrays sum_resamples(const Task& task, Index key, Progress progress, Index count,
                     const std::function<Arrays(Rng&)>& resample);

}  // namespace bayesjd::internal

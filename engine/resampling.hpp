// Runs resamples in parallel, and keeps them as the draws of one chain.
#pragma once

#include <functional>

#include "bayesjd/engine/task.hpp"

namespace bayesjd::internal {

// Fills one record, and returns values of which only the means over all resamples are wanted.
using Resample = std::function<Arrays(Rng&, double* record)>;

struct Resampled {
  std::shared_ptr<DrawStore> store;
  Arrays means;
};

// Makes `count` resamples of the candidate with that key. Each has its own random stream, and the
// sums have a fixed order, so neither threads nor an interruption change the outcome. The progress
// hook receives `progress` with the counts of resamples filled in.
Resampled run_resamples(const Task& task, Index key, const Schema& schema, Progress progress,
                        Index count, const Resample& resample);

// The stream that `run_resamples` gives to that resample, counted from 0.
Rng resample_stream(std::uint64_t seed, Index key, Index number);

}  // namespace bayesjd::internal

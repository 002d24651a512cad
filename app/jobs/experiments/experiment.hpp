// A config run over several settings and replicates, and summarised in a table.
#pragma once

#include "bayesjd/app/jobs/experiments/experiment_results.hpp"
#include "bayesjd/app/jobs/job.hpp"

namespace bayesjd::internal {

// Runs on the caller's TBB threads. Replicate r adds r to the seeds of the sampler and the
// simulation, so all settings see the same data sets.
Experiment run_experiment(const Job& job, const std::function<bool()>& interrupted,
                          const std::function<void(Index done, Index runs)>& progress);

}  // namespace bayesjd::internal

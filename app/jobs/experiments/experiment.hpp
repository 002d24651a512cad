// A config run over several settings and replicates, and summarised in a table.
#pragma once

#include "bayesjd/app/jobs/experiments/experiment_results.hpp"
#include "bayesjd/app/jobs/job.hpp"

namespace bayesjd::internal {

// The `skipped` runs are part of `done`, but were made before a resume. Calls never overlap.
using ExperimentProgress = std::function<void(Index done, Index skipped, Index runs)>;

// Runs on the caller's TBB threads. Replicate r adds r to the seeds of the sampler and the
// simulation, so all settings see the same data sets. Returns nothing if the job resumes an
// experiment that is finished.
std::optional<Experiment> run_experiment(const Job& job, const std::function<bool()>& interrupted,
                                         const ExperimentProgress& progress);

}  // namespace bayesjd::internal

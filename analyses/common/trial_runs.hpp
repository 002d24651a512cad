// Joins the trials or rows that depend on each other into runs, which folds and resamples keep
// whole.
#pragma once

#include "bayesjd/analyses/common/groups.hpp"

namespace bayesjd::internal {

// Sets `run_of` to the design's units, or else to the trials that overlap in time, if any do. The
// groups must have been formed.
void form_runs(Dataset& dataset);

// If no trials overlap, each trial is its own run.
TrialRun run_of(const Dataset& dataset, Index trial);

// Divides the trials of one group into their runs.
Members runs_among(const Dataset& dataset, const std::vector<Index>& members);

// Combines the trials' values into one for each run. The results have the same mean as the trials,
// and give the right standard error for that mean when they are treated as independent.
Matrices run_values(const Members& runs, const std::function<Matrix(Index trial)>& value);

}  // namespace bayesjd::internal

// Joins trials that overlap in time into the independent units of folds and resamples.
#pragma once

#include "bayesjd/analyses/common/groups.hpp"

namespace bayesjd::internal {

// Sets `run_of` and adds a note, if any trials overlap. The groups must have been formed.
void join_overlapping(Dataset& dataset);

// Without an overlap each trial is a run.
TrialRun run_of(const Dataset& dataset, Index trial);

// The trials of one group, run by run.
Members runs_among(const Dataset& dataset, const std::vector<Index>& members);

// One value for each run, from those of the group's trials. They have the trials' mean, and their
// scatter shows its error as that of independent values would.
Matrices run_values(const Members& runs, const std::function<Matrix(Index trial)>& value);

}  // namespace bayesjd::internal

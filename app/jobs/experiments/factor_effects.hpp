// Checks that the settings of an experiment really differ, before its table compares them.
#pragma once

#include "bayesjd/app/jobs/experiments/experiment_results.hpp"

namespace bayesjd::internal {

// Two settings are the same if they form the same data, and agree in every other key that their
// runs use. This refuses a factor whose levels are all the same, whatever the other factors are. It
// returns warnings of other settings that are the same, and of given keys that no setting uses.
// It reads or simulates each setting's data once, on the caller's TBB threads.
std::vector<std::string> check_effects(const Experiment& experiment,
                                       const ExperimentConfig& design);

}  // namespace bayesjd::internal

// An experiment's table, for people and for programs.
#pragma once

#include "bayesjd/app/jobs/experiments/experiment_results.hpp"
#include "bayesjd/app/output/result_folder.hpp"

namespace bayesjd::internal {

// Returns a header row and the body. The rows are the settings or the measures, whichever are more.
std::vector<std::vector<std::string>> readable_table(const Experiment& experiment);

void write_experiment(const Experiment& experiment, const ExperimentConfig& design,
                      const ResultFolder& folder);

}  // namespace bayesjd::internal

// An experiment's figures: its measures against the first factor, or panels from its first
// replicate.
#pragma once

#include "bayesjd/app/jobs/experiments/experiment_results.hpp"

namespace bayesjd::internal {

std::vector<Plot> experiment_figure(const Experiment& experiment, const ExperimentConfig& design,
                                    FigureKind kind);

}  // namespace bayesjd::internal

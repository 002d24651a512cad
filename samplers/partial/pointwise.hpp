// Each group's own share of the likelihood, for cross-validation over the groups.
#pragma once

#include "bayesjd/samplers/partial/model.hpp"

namespace bayesjd::internal {

// As `FitModels::pointwise`. The prior's pooled covariance is taken as fixed.
Array level_pointwise(const LevelModel& model, const double* draw, Rng& rng);

}  // namespace bayesjd::internal

// Trials: from covariances, from epochs, or cut from recordings at events.
#pragma once

#include "bayesjd/datasets/observations.hpp"

namespace bayesjd::internal {

// The relative error that is assumed of covariances in double precision.
inline constexpr double least_trial_rounding = 1e-12;

// Errors name the file.
Observations read_trials(const DataConfig& data, const CspConfig& csp, Use use);

}  // namespace bayesjd::internal

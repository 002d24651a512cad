// Trials: from covariances, from epochs, or cut from recordings at events.
#pragma once

#include "bayesjd/datasets/observations.hpp"

namespace bayesjd::internal {

// Errors name the file.
Observations read_trials(const DataConfig& data, const CspConfig& csp, Use use);

}  // namespace bayesjd::internal

// Trials: from covariances, from epochs, or cut from recordings at events.
#pragma once

#include "bayesjd/data/observations/observations.hpp"

namespace bayesjd::internal {

// The relative error that is assumed of covariances in double precision.
inline constexpr double least_trial_rounding = 1e-12;

// By the digits of their entries.
Rounding covariance_rounding(const Matrices& covariances);

// What follows a channel's name in that of its band power: " 8-12 Hz".
std::string band_suffix(const std::vector<double>& band);

// Errors name the file.
Observations read_trials(const DataConfig& data, const CspConfig& csp, Use use);

}  // namespace bayesjd::internal

// Trials: from covariances, from epochs, or cut from recordings at events.
#pragma once

#include "bayesjd/data/observations/observations.hpp"

namespace bayesjd::internal {

// The first row and the number of rows of a window, whose two ends are seconds after `onset`.
std::pair<Index, Index> window_rows(double onset, const std::vector<double>& window, double rate);

// The relative error that is assumed of covariances in double precision.
inline constexpr double least_trial_rounding = 1e-12;

// Estimates the rounding error of covariances from the number of digits in their entries.
Rounding covariance_rounding(const Matrices& covariances);

// Returns the text, such as " 8-12 Hz", that is appended to a channel's name for its band power.
std::string band_suffix(const std::vector<double>& band);

// Error messages include the file's path.
Observations read_trials(const DataConfig& data, const CspConfig& csp, Use use);

}  // namespace bayesjd::internal

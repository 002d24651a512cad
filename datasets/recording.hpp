// Users' recordings or epochs as one table of samples, in unbroken stretches.
#pragma once

#include "bayesjd/datasets/observations.hpp"

namespace bayesjd::internal {

// Each file is centred, and the whole filtered to data.band. Errors name the file.
Observations read_recording(const DataConfig& data);

// Filters each stretch to data.band, if there is one.
void filter_recording(const DataConfig& data, Observations& observations);

}  // namespace bayesjd::internal

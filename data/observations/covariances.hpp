// One covariance for each recording, or the covariances that the files hold.
#pragma once

#include "bayesjd/data/observations/observations.hpp"

namespace bayesjd::internal {

// Whether the first file holds ready-made covariances, and not a recording or epochs.
bool has_ready_covariances(const DataConfig& data);

// Reads the recordings side by side, and keeps of each only its covariance in data.band, as a
// trial. Their channels are matched by name to the first file's, and converted to its units.
Observations read_covariances_of_recordings(const DataConfig& data);

}  // namespace bayesjd::internal

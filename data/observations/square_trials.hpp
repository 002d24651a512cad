// Decides whether square trials are covariance matrices, or epochs with as many samples as
// channels. The program and the Python estimators both use this.
#pragma once

#include "bayesjd/core/types.hpp"

namespace bayesjd::internal {

enum class SquareTrials { covariances, unclear, epochs };

// Trials that contain NaN or infinity are ignored.
SquareTrials kind_of_square_trials(const Matrices& trials);

// Throws if it is unclear, unless `declared` says that data.layout names them as matrices.
bool are_covariances(const Matrices& trials, bool declared);

}  // namespace bayesjd::internal

// Whether trials that are square hold covariances, or epochs with as many samples as channels. The
// program and the Python estimators both ask here.
#pragma once

#include "bayesjd/core/types.hpp"

namespace bayesjd::internal {

enum class SquareTrials { covariances, unclear, epochs };

// Trials with a value that is not finite have no say.
SquareTrials kind_of_square_trials(const Matrices& trials);

// Refuses what is unclear, unless data.layout has said that they are matrices.
bool are_covariances(const Matrices& trials, bool declared);

}  // namespace bayesjd::internal

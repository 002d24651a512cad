// How much of a channel's variance is only the rounding of its stored values.
#pragma once

#include "bayesjd/core/types.hpp"

namespace bayesjd::internal {

// For each column. Read off the values: their binary and decimal digits, and any grid that they lie
// on, as those of an analogue-to-digital converter do.
Vector rounding_variances(const Matrix& samples);

}  // namespace bayesjd::internal

// How much of a channel's variance is only the rounding of its stored values.
#pragma once

#include "bayesjd/core/types.hpp"

namespace bayesjd::internal {

// Estimates each column's rounding variance from the digits of its values, and from any grid that
// they lie on, such as the steps of an analogue-to-digital converter.
Vector rounding_variances(const Matrix& samples);

}  // namespace bayesjd::internal

// A zero-phase Butterworth band-pass filter.
#pragma once

#include "bayesjd/core/types.hpp"

namespace bayesjd::internal {

// Filters each column forwards and backwards at order 4, so that the gain is 1/2 at both edges. The
// edges are fractions of the sample rate: 0 < low < high < 1/2.
Matrix band_pass(const Matrix& samples, double low, double high);

}  // namespace bayesjd::internal

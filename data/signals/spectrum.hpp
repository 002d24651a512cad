// The power spectrum of one signal, by Welch's method.
#pragma once

#include <vector>

#include "bayesjd/core/types.hpp"

namespace bayesjd::internal {

struct PowerSpectrum {
  Vector frequencies;  // cycles a sample
  Vector density;      // one-sided, so that its integral up to 1/2 is the variance
};

// From pieces of about `length` samples that overlap by half, or of the longest stretch if that is
// shorter. None reaches across one of the `starts`. Empty if there are under 8 samples in a row.
PowerSpectrum power_spectrum(const Eigen::Ref<const Vector>& signal,
                             const std::vector<Index>& starts, Index length);

}  // namespace bayesjd::internal

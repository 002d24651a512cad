// Warnings about matrices that do not suit normal errors.
#pragma once

#include "bayesjd/core/warning.hpp"
#include "bayesjd/engine/estimates.hpp"
#include "bayesjd/samplers/common/normal_errors.hpp"

namespace bayesjd::internal {

// `noise` holds the mode's noise variances, in the units of the packed data. `estimate` summarises
// their draws, in the data's own units. `symmetric` says whether the matrices are.
std::vector<Warning> noise_warnings(const PackedData& data, Likelihood likelihood, bool symmetric,
                                    const Array& noise, const Estimate& estimate);

}  // namespace bayesjd::internal

// A recording as consecutive stretches, which are resampled as if they were independent.
#pragma once

#include "bayesjd/analyses/analysis.hpp"

namespace bayesjd::internal {

// For the lagged covariances of the whitened recording.
Units stretch_units(const Dataset& dataset, const std::vector<Index>& lags);

// Names a stretch that alone decides a source.
void examine_stretches(const Units& units, Findings& findings);

}  // namespace bayesjd::internal

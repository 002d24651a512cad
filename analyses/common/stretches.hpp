// A recording as consecutive stretches, which are resampled as if they were independent.
#pragma once

#include "bayesjd/analyses/common/analysis.hpp"

namespace bayesjd::internal {

// 50, or down to 20 if they would not be ten times as long as the slowest source's memory, which a
// lagged covariance of the whitened recording shows, or as the memory of the sources' power. None
// has under 20 samples.
Index stretch_count(const Matrix& white, const Matrix& lagged, Index lag);

// Which of `count` equal stretches holds that row.
Index stretch_at(Index row, Index count, Index rows);

// For the lagged covariances of the whitened recording.
Units stretch_units(const Dataset& dataset, const std::vector<Index>& lags);

// Names a stretch that alone decides a source.
void examine_stretches(const Units& units, Findings& findings);

}  // namespace bayesjd::internal

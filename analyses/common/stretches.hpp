// Cuts a recording into consecutive stretches, which are resampled as if they were independent.
#pragma once

#include "bayesjd/analyses/common/analysis.hpp"

namespace bayesjd::internal {

Matrix whitened_samples(const Dataset& dataset);

// Returns 50, or as few as 20 if stretches must be longer to span ten autocorrelation times of the
// slowest source (estimated from `lagged`) or of the sources' power. A short recording gets fewer
// still, so that each stretch has 20 samples.
Index stretch_count(const Matrix& white, const Matrix& lagged, Index lag);

// Which of `count` equal stretches holds that row.
Index stretch_at(Index row, Index count, Index rows);

// Returns the stretches as units for resampling the whitened recording's lagged covariances.
Units stretch_units(const Dataset& dataset, const std::vector<Index>& lags);

// Warns of a stretch that dominates a source.
void examine_stretches(const Units& units, Findings& findings);

}  // namespace bayesjd::internal

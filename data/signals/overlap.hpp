// Which epochs were cut from the same samples. Arrays and most files do not say, but the values do.
#pragma once

#include <vector>

#include "bayesjd/core/types.hpp"

namespace bayesjd::internal {

// The samples of a trial, on one axis for all trials.
struct TrialSpan {
  Index end() const { return first + length; }

  // Sharing up to a tenth of the shorter does not count: the covariances then hardly correlate.
  bool overlaps(const TrialSpan& other) const;

  Index first;
  Index length;
};

// The weights that mix an epoch's channels into one trace. They use three channels, and no choice
// of reference cancels them.
Vector trace_weights(Index channels);

// Each trace's first sample, from 0, on an axis on which traces overlap only where they hold the
// same values. A baseline may have been taken off each, but a filter after the cutting hides an
// overlap.
std::vector<Index> place_traces(const std::vector<Vector>& traces);

}  // namespace bayesjd::internal

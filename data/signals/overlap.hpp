// Finds the epochs that share samples. Most files do not record that, so the values are compared.
#pragma once

#include <vector>

#include "bayesjd/core/types.hpp"

namespace bayesjd::internal {

// The samples of a trial, on one axis for all trials.
struct TrialSpan {
  Index end() const { return first + length; }

  // An overlap of up to a tenth of the shorter trial is ignored, since it hardly matters.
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

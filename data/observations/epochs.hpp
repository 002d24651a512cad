// Reads an array with three axes as epochs, and works out which axis is which.
#pragma once

#include "bayesjd/data/observations/observations.hpp"

namespace bayesjd::internal {

// For each axis, whether its length matches the number of labels, so that it could be the trials.
using LabelledAxes = std::array<bool, 3>;

// The axis order is data.layout if that is set. Otherwise it is inferred from the label count, then
// from earlier epochs, and last guessed, with a note. It is stored in `observations.epoch_shape`.
Table epochs_of(const NumericArray& array, const DataConfig& data, const LabelledAxes& labelled,
                Observations& observations);

// Returns each epoch's start on a common time axis, so that overlaps show; see `place_traces`.
std::vector<Index> place_epochs(const Table& table, const std::vector<Index>& columns);

}  // namespace bayesjd::internal

// An array of three axes as a recording in epochs, whichever axis is which.
#pragma once

#include "bayesjd/data/observations/observations.hpp"

namespace bayesjd::internal {

// For each axis, whether the count of labels says that it could count the trials.
using LabelledAxes = std::array<bool, 3>;

// In the order of data.layout. Without that, the labels decide, then the shape of the epochs that
// came before, and then a guess, which gets a note. The observations keep the shape.
Table epochs_of(const NumericArray& array, const DataConfig& data, const LabelledAxes& labelled,
                Observations& observations);

// The first sample of each of the table's epochs, as `place_traces` gives it for those columns.
std::vector<Index> place_epochs(const Table& table, const std::vector<Index>& columns);

}  // namespace bayesjd::internal

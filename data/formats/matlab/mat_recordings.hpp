// Recordings that are stored in MAT files by the conventions of FieldTrip or BNCI.
#pragma once

#include "bayesjd/data/formats/matlab/mat_search.hpp"
#include "bayesjd/data/formats/table.hpp"

namespace bayesjd::internal {

// FieldTrip's raw data: `trial` holds cells of channels x samples, beside `fsample`, `label`,
// `time` and `trialinfo`. In its timelocked data `trial` is one array, in the order of `dimord`.
bool is_fieldtrip(const MatArray& array);
Table read_fieldtrip(const MatArray& array);

// The BNCI Horizon 2020 sets: each run has `X`, of samples x channels, beside `fs`, and its trials'
// first samples, classes and artifacts in `trial`, `y` and `artifacts`.
bool is_bnci(const MatArray& array);
Table read_bnci(const MatArray& array);

// Reads epochs of unequal length. The axis that has the same length in all is taken as channels.
Table read_ragged(const MatArray& array);

}  // namespace bayesjd::internal

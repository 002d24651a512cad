// The epochs of an EEGLAB set, and the events that name them.
#pragma once

#include "bayesjd/data/formats/matlab/mat_value.hpp"
#include "bayesjd/data/formats/table.hpp"

namespace bayesjd::internal {

// The table must hold the samples, and one event for each entry of EEG.event, in that order. An
// epoch's label is the type of its event at time 0.
void add_eeglab_epochs(const MatValue& set, Index trials, Table& table);

}  // namespace bayesjd::internal

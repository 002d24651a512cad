// Puts the channels and events that a reader found together as one recording.
#pragma once

#include "bayesjd/data/formats/table.hpp"

namespace bayesjd::internal {

// Labels such as "BAD_blink" mark bad data, and "boundary" a discontinuity, as in MNE and EEGLAB.
EventRole role_of(std::string_view label);

// Classifies the channels and adds the events of the trigger channels. If the reader stored the
// samples in each column's `own_samples`, those at the EEG's rate are moved into `values`.
Table finish_recording(Table table);

// Moves the channels with this rate into `table.values`, and the others into their `own_samples`.
void use_rate(Table& table, double rate);

// Stacks epochs, each of samples x channels, into one table.
Table join_epochs(const Matrices& epochs);

}  // namespace bayesjd::internal

// Puts the channels and events that a reader found together as one recording.
#pragma once

#include "bayesjd/data/formats/table.hpp"

namespace bayesjd::internal {

// "BAD_blink" marks a bad stretch, as in MNE. "boundary" marks a cut, as there and in EEGLAB.
EventRole role_of(std::string_view label);

// Tells the kinds of the channels apart, and adds the triggers' events. Of columns that come with
// their own samples, those at the rate of the EEG become the values.
Table finish_recording(Table table);

// Makes the channels of this rate the table's values. The others keep their own samples.
void use_rate(Table& table, double rate);

// Each is samples x channels.
Table join_epochs(const Matrices& epochs);

}  // namespace bayesjd::internal

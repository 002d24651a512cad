// The events that a trigger channel holds.
#pragma once

#include "bayesjd/data/formats/table.hpp"

namespace bayesjd::internal {

// Adds an event wherever a code begins on a trigger channel. The table must have a sample rate.
void add_trigger_events(Table& table);

// BioSemi keeps the trigger codes in the low 16 bits of its Status channel, and sets the next bit
// when recording resumes. This leaves only the codes in `status`, and adds a cut for each pause.
void take_biosemi_flags(Eigen::Ref<Vector> status, double rate, Table& table);

}  // namespace bayesjd::internal

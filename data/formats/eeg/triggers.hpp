// The events that a trigger channel holds.
#pragma once

#include "bayesjd/data/formats/table.hpp"

namespace bayesjd::internal {

// One event wherever a code of a trigger channel begins. The table needs a rate.
void add_trigger_events(Table& table);

// BioSemi keeps the codes in the low 16 bits of its Status channel, and raises the next bit when
// the recording goes on after a pause. Leaves the codes in `status`, and gives the table those
// cuts.
void take_biosemi_flags(Eigen::Ref<Vector> status, double rate, Table& table);

}  // namespace bayesjd::internal

// Tells signals from the other channels that recorders save beside them.
#pragma once

#include "bayesjd/data/formats/table.hpp"

namespace bayesjd::internal {

// What the name alone suggests: "Status" a trigger, "Timestamp" a clock, "Fp1" an electrode.
ColumnKind kind_by_name(std::string_view name);

// Marks electrodes, auxiliary channels beside them, and the triggers that are named as such.
void mark_named_kinds(Table& table);

// Marks as triggers the channels that rest on a few levels while others move all the time.
void mark_stepping_channels(Table& table);

}  // namespace bayesjd::internal

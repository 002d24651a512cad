// Tells signals from the other channels that recorders save beside them.
#pragma once

#include "bayesjd/data/formats/table.hpp"

namespace bayesjd::internal {

// Guesses from the name alone: "Status" is a trigger, "Timestamp" a clock and "Fp1" an electrode.
ColumnKind kind_by_name(std::string_view name);

// Marks electrodes and triggers by their names, and auxiliary channels too if there is EEG.
void mark_named_kinds(Table& table);

// Marks as triggers the channels that dwell on a few levels, if at least two others vary freely.
void mark_stepping_channels(Table& table);

}  // namespace bayesjd::internal

// Columns that tell the time or count the rows, and the gaps that they show.
#pragma once

#include "bayesjd/data/formats/table.hpp"

namespace bayesjd::internal {

// For a recording. Returns the rows that follow a gap.
std::vector<Index> mark_clocks(Table& table);

// The rate by the first marked clock whose steps are even, and so small that they can only be
// seconds.
std::optional<double> rate_by_clock(const Table& table);

// For a table of measurements. It may be sorted by one, so that rising is not enough.
void mark_row_counters(Table& table);

}  // namespace bayesjd::internal

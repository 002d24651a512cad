// Detects columns that hold time stamps or count the rows, and the gaps that they reveal.
#pragma once

#include "bayesjd/data/formats/table.hpp"

namespace bayesjd::internal {

// Marks the clock and counter columns of a recording. Returns the rows that follow a gap.
std::vector<Index> mark_clocks(Table& table);

// Returns the sample rate implied by the first marked clock whose steps are even, and are small
// enough that the unit must be seconds.
std::optional<double> rate_by_clock(const Table& table);

// Marks index columns in a table. Rising is not enough, as it may be sorted by a measurement.
void mark_row_counters(Table& table);

}  // namespace bayesjd::internal

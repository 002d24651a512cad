// Numbers such as -999 that stand for a missing value.
#pragma once

#include "bayesjd/data/observations/observations.hpp"

namespace bayesjd::internal {

// Empties the cells of those columns that hold one of the codes.
void blank_codes(const std::vector<double>& codes, const std::vector<Index>& columns, Table& table);

// Warns of values that look like such codes, because they are outlying, repeated or all nines.
void note_likely_codes(const Table& table, const std::vector<Index>& columns,
                       Observations& observations);

}  // namespace bayesjd::internal

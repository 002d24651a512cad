// Finds the rows of a recording that are marked as bad, or that follow a discontinuity (a cut).
#pragma once

#include "bayesjd/data/observations/channel_picker.hpp"

namespace bayesjd::internal {

// Returns the row nearest to that time, which may lie outside the table.
Index row_at(double seconds, double rate);

// Returns the rows that follow a cut event or start an epoch.
std::set<Index> cut_rows(const Table& table);

// Flags the rows marked as bad, unless data.bad is "keep". Each mark covers at least `least` rows.
RowMask bad_rows(const Table& table, const DataConfig& data, Index least = 0);

// Like `bad_rows`, but also counts the rows in `observations` and adds a note for the user.
RowMask skip_bad_rows(const Table& table, const DataConfig& data, Observations& observations);

// Lists the labels of the bad marks for a message, as in ' ("BAD_blink" and "BAD_move")'.
std::string bad_labels(const Table& table);

// Returns the positions in the ascending list `rows` at which a continuous stretch starts.
std::vector<Index> stretch_starts(const std::vector<Index>& rows, const std::set<Index>& cuts);

}  // namespace bayesjd::internal

// The rows of a recording that its annotations mark as bad, or as following a cut.
#pragma once

#include "bayesjd/data/observations/channel_picker.hpp"

namespace bayesjd::internal {

// The nearest row, which may lie outside the table.
Index row_at(double seconds, double rate);

// Those of its events and of its epochs' starts.
std::set<Index> cut_rows(const Table& table);

// None if data.bad keeps them. A mark with no duration covers `least` rows.
RowMask bad_rows(const Table& table, const DataConfig& data, Index least = 0);

// The same, counted and noted.
RowMask skip_bad_rows(const Table& table, const DataConfig& data, Observations& observations);

// ' ("BAD_blink" and "BAD_move")', or nothing.
std::string bad_labels(const Table& table);

// The places in `rows`, which rise, at which an unbroken stretch starts.
std::vector<Index> stretch_starts(const std::vector<Index>& rows, const std::set<Index>& cuts);

}  // namespace bayesjd::internal

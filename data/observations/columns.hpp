// Finds the columns of a table that a config refers to.
#pragma once

#include "bayesjd/data/formats/table.hpp"
#include "bayesjd/data/observations/data_config.hpp"

namespace bayesjd::internal {

// Normalises a name for comparison: lower case, and without the dots that pad EDF labels.
std::string comparable(std::string_view name);

// Names that occur twice become "C3-0" and "C3-1", as in MNE.
std::vector<std::string> distinct_names(std::vector<std::string> names);
std::vector<std::string> distinct_names(const Table& table);

// Finds a column by its number from 1, or by its name. Letter case, a unit in brackets and the dots
// that pad EDF labels are ignored.
Index find_column(const Table& table, const Word& reference, std::string_view key);

// A table of measurements may also have the column of design.unit, which is then no measurement.
std::optional<Index> own_unit_column(const Table& table, const DataConfig& data);

// Returns the column that data.group names, or else the only text column, preferably not of dates.
Index group_column(const Table& table, const DataConfig& data);

// Looks up `names`, which come from the config key `key`. Any numeric column is allowed.
std::vector<Index> named_columns(const Table& table, const std::vector<Word>& names,
                                 std::string_view key, const std::vector<Index>& taken);

// Returns the signal columns at the table's rate, and explains in `notes` why others are left out.
std::vector<Index> signal_columns(const Table& table, const std::vector<Index>& taken,
                                  std::vector<std::string>& notes);

}  // namespace bayesjd::internal

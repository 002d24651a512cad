// Finds the columns of a table that a config means.
#pragma once

#include "bayesjd/data/formats/table.hpp"
#include "bayesjd/data/observations/data_config.hpp"

namespace bayesjd::internal {

// Without letter case, and without the dots that pad EDF labels.
std::string comparable(std::string_view name);

// Names that occur twice become "C3-0" and "C3-1", as in MNE.
std::vector<std::string> distinct_names(std::vector<std::string> names);
std::vector<std::string> distinct_names(const Table& table);

// By its number from 1, or by name. Letter case, a unit in brackets, and the dots that pad EDF
// labels do not matter.
Index find_column(const Table& table, const Word& reference, std::string_view key);

// data.group, or else the only column of text. Dates count only if there is no other.
Index group_column(const Table& table, const DataConfig& data);

// Those that `key` names, which may be of any kind that holds numbers.
std::vector<Index> named_columns(const Table& table, const std::vector<Word>& names,
                                 std::string_view key, const std::vector<Index>& taken);

// The signals at the table's rate. The rest are named in `notes`.
std::vector<Index> signal_columns(const Table& table, const std::vector<Index>& taken,
                                  std::vector<std::string>& notes);

}  // namespace bayesjd::internal

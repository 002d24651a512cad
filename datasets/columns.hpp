// Finds the columns of a table that a config means.
#pragma once

#include "bayesjd/datasets/data_config.hpp"
#include "bayesjd/io/table.hpp"

namespace bayesjd::internal {

// By its number from 1, or by name. Letter case, and the dots that pad EDF labels, do not matter.
Index find_column(const Table& table, const Word& reference, std::string_view key);

// data.group, or else the only column of text.
Index group_column(const Table& table, const DataConfig& data);

// data.columns, or else all that hold measurements; the rest are named in `notes`.
std::vector<Index> measured_columns(const Table& table, const DataConfig& data,
                                    const std::vector<Index>& taken,
                                    std::vector<std::string>& notes);

// A column that rises in even steps but for gaps, as time and sample numbers do.
struct Clock {
  Index column;
  std::vector<Index> gaps;  // the rows that follow one
};

std::optional<Clock> find_clock(const Table& table);

}  // namespace bayesjd::internal

// A design: a table that says of each matrix, trial, row or recording whose it is, and what kind.
#pragma once

#include "bayesjd/data/observations/data_config.hpp"

namespace bayesjd::internal {

// A column of words, as their distinct values and each row's place among those.
struct Levels {
  // For each level, the mean of its rows' matrices. Every level must have one.
  Matrices means_of(const Matrices& matrices) const;

  std::vector<std::string> names;
  std::vector<Index> of_row;
};

struct Design {
  // Returns the column that a config key names. Errors here name the design.
  Index column(const Word& name, std::string_view key) const;
  std::string name_of(Index column) const;

  // In the order in which they first occur. Refuses a missing cell, and notes doubtful spellings.
  Levels levels(Index column, std::vector<std::string>& notes) const;

  // "the 36 units in "subject"" is how messages speak of them.
  std::string plural() const;

  std::string place;  // the design's file, for messages
  Table table;
  std::vector<Index> rows;  // for each matrix, trial or row of the input, its row of the table
  std::optional<Index> unit_column;
  Levels units;  // empty without a unit column
};

// `counts` says how many matrices, trials or rows each of the data's files holds, and `things` is
// their plural. The design has a row for each of them, or for each file.
Design read_design(const DataConfig& data, const std::vector<Index>& counts,
                   std::string_view things, std::vector<std::string>& notes);

}  // namespace bayesjd::internal

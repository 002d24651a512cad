// What a data file holds: a bare array, or a table with all that the file says of it.
#pragma once

#include <variant>

#include "bayesjd/data/formats/arrays/array.hpp"
#include "bayesjd/data/formats/table.hpp"

namespace bayesjd::internal {

using FileContent = std::variant<NumericArray, Table>;

// A table may start with a column of names. Any other cell that is no number is refused by its
// place.
NumericArray to_array(FileContent content);

// Of an array, one or two axes.
Table to_table(FileContent content);

// Refuses the cell unless it holds a finite number. `advice` is for a missing one.
void check_cell(const Table& table, Index row, Index column, std::string_view advice);

}  // namespace bayesjd::internal

// The content of a data file: a bare array, or a table with its names, units and events.
#pragma once

#include <variant>

#include "bayesjd/data/formats/arrays/array.hpp"
#include "bayesjd/data/formats/table.hpp"

namespace bayesjd::internal {

using FileContent = std::variant<NumericArray, Table>;

// A first column of names is dropped. Any other cell without a number is an error that names it.
NumericArray to_array(FileContent content);

// Throws if the content is an array that does not have one or two axes.
Table to_table(FileContent content);

// Throws unless the cell holds a finite number. `advice` ends the message for a missing value.
void check_cell(const Table& table, Index row, Index column, std::string_view advice);

}  // namespace bayesjd::internal

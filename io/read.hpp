// Picks the reader for a data file: by its first bytes, then by its extension in any letter case.
// Errors leave out the path.
#pragma once

#include <variant>

#include "bayesjd/io/array.hpp"
#include "bayesjd/io/files.hpp"
#include "bayesjd/io/text_table.hpp"

namespace bayesjd::internal {

struct ReadOptions {
  std::string variable;
  TextOptions text;
};

using FileContent = std::variant<NumericArray, Table>;

FileContent read_data(const Path& path, const ReadOptions& options = {});

// A table may start with a column of names. Any other cell that is no number is refused by its
// place.
NumericArray to_array(FileContent content);

// Of an array, one or two axes.
Table to_table(FileContent content);

inline NumericArray read_array(const Path& path) {
  return to_array(read_data(path));
}

// Refuses the cell unless it holds a finite number. `advice` is for a missing one.
void check_cell(const Table& table, Index row, Index column, std::string_view advice);

// One a line, or along one row. Numbers are spelt alike however they were stored.
std::vector<std::string> read_labels(const Path& path, const std::string& variable);

std::vector<std::string> parse_text_labels(std::string_view bytes);
std::string plain_label(std::string_view label);

}  // namespace bayesjd::internal

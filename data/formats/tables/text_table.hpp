// Reads CSV, TSV and whitespace text as people save it.
#pragma once

#include "bayesjd/data/formats/numerals.hpp"
#include "bayesjd/data/formats/table.hpp"
#include "bayesjd/data/formats/tables/delimited.hpp"

namespace bayesjd::internal {

// An option that is not set is inferred from the text.
struct TextOptions {
  std::optional<bool> header;
  std::optional<DecimalMark> decimal;
  std::optional<char> delimiter;
  bool uneven = false;  // rows may differ in width, since only some columns are wanted

  // One name in the header. If it is set, the table may hold only words.
  std::optional<std::string> heading;
};

// Titles, notes, empty rows and columns, and row names are left out.
Table parse_text_table(std::string_view bytes, const TextOptions& options);

// The parts of a text that are a table. `names` and `units` are empty, or have one for each column.
struct TableText {
  std::vector<std::string_view> names;
  std::vector<std::string_view> units;
  std::vector<TextRow> body;
  std::vector<bool> numeric;  // for each column, whether it holds mostly numbers
  char delimiter;
};

// Returns `table`, whose `source` holds the text, with those columns and rows.
Table filled(Table table, TableText found, const TextOptions& options);

}  // namespace bayesjd::internal

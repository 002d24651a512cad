// Reads CSV, TSV and whitespace text as people save it.
#pragma once

#include "bayesjd/data/formats/numerals.hpp"
#include "bayesjd/data/formats/table.hpp"

namespace bayesjd::internal {

// An option that is not set is inferred from the text.
struct TextOptions {
  std::optional<bool> header;
  std::optional<DecimalMark> decimal;
  std::optional<char> delimiter;
  bool uneven = false;  // rows may differ in width, since only some columns are wanted
};

// Titles, notes, empty rows and columns, and row names are left out.
Table parse_text_table(std::string_view bytes, const TextOptions& options);

}  // namespace bayesjd::internal

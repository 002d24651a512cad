// Splits delimited text into cells (RFC 4180, with any of the usual delimiters).
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "bayesjd/core/types.hpp"

namespace bayesjd::internal {

struct TextRow {
  Index line;
  std::vector<std::string_view> cells;
};

// Guesses tab, semicolon, bar, comma or space. A space stands for any run of spaces and tabs.
char find_delimiter(std::string_view content);

// Trims the cells, takes off their quotes in place, and leaves out rows that are empty.
std::vector<TextRow> split_rows(std::string& content, char delimiter);

}  // namespace bayesjd::internal

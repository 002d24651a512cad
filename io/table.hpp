// Rows by columns: a table of measurements, or a recording with one sample a row.
#pragma once

#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "bayesjd/core/types.hpp"

namespace bayesjd::internal {

struct Column {
  std::string name;      // empty when the file names none
  std::string unusable;  // why it holds no measurements, such as "holds text"; empty if it does
  std::string unit;
  bool holds_text = false;
};

struct Event {
  double onset;  // seconds
  double duration;
  std::string label;
};

struct Table {
  std::vector<Column> columns;
  Matrix values;                   // NaN where a cell is missing or is no number
  std::vector<std::string> notes;  // what the reader assumed or left out

  // Of text files only.
  std::vector<Index> lines;
  std::vector<std::string_view> cells;  // row by row, pointing into `source`
  std::shared_ptr<const std::string> source;
  bool legacy_encoding = false;

  // Of recordings only.
  std::optional<double> rate;  // samples a second
  std::vector<Event> events;
  bool sound = false;

  // The cell as it was typed; for other files its value, or "NaN".
  std::string cell(Index row, Index column) const;

  // 'column 3 ("Width")' and 'row 12 (line 14)', counting from 1.
  std::string column_place(Index column) const;
  std::string row_place(Index row) const;
};

// Whether a cell says that there is no value, as "", "NA" and "NaN" do.
bool is_missing(std::string_view cell);

}  // namespace bayesjd::internal

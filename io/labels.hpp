// Lists of labels, one for each trial or row.
#pragma once

#include <vector>

#include "bayesjd/io/files.hpp"

namespace bayesjd::internal {

struct LabelList {
  std::vector<std::string> labels;
  bool may_be_headed = false;  // only their count can tell whether the first is a heading
  std::vector<std::string> notes;
};

// One a line, along one row, or in a column of a table. `column` names that, if it is not plain.
LabelList parse_text_labels(std::string_view bytes, const std::string& column = "");

// Each as `plain_label` spells it. `variable` names an array or a column.
LabelList read_labels(const Path& path, const std::string& variable);

// Numbers are spelt alike however they were stored, and so are accents.
std::string plain_label(std::string_view label);

}  // namespace bayesjd::internal

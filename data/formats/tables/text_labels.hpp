// Labels in text: one a line, along one row, or in a column of a table.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "bayesjd/core/types.hpp"

namespace bayesjd::internal {

struct LabelList {
  std::vector<std::string> labels;

  // Up to this many entries at the start and at the end may be titles, a heading or notes rather
  // than labels. The caller decides, once it knows the number of trials.
  Index doubtful_first = 0;
  Index doubtful_last = 0;

  std::vector<std::string> notes;
};

// `column` is a heading or a number from 1. If it is empty, the column is inferred.
LabelList parse_text_labels(std::string_view bytes, const std::string& column = "");

}  // namespace bayesjd::internal

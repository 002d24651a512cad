// The names of a matrix's rows and columns, which files may list in any order.
#pragma once

#include "bayesjd/data/formats/content.hpp"

namespace bayesjd::internal {

struct NamedArray {
  NumericArray array;
  std::vector<std::string> names;  // empty if there are none, or if they only number the columns
};

// If a table holds stacked matrices with named rows, the rows are put in the order of the columns.
NamedArray named_array(FileContent content);

// Reorders the rows and columns from the order of `names` to that of `wanted`. If no name matches,
// they stay as they are and a note is added. `source` says in messages where `wanted` comes from.
void match_names(const std::vector<std::string>& names, const std::vector<std::string>& wanted,
                 std::string_view source, Matrices& matrices, std::vector<std::string>& notes);

}  // namespace bayesjd::internal

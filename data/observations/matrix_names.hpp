// The names of a matrix's rows and columns, which files may list in any order.
#pragma once

#include "bayesjd/data/formats/content.hpp"

namespace bayesjd::internal {

struct NamedArray {
  NumericArray array;
  std::vector<std::string> names;  // empty if there are none, or if they only number the columns
};

// Of a table that holds matrices one under another, the rows of each come in the order of the
// columns.
NamedArray named_array(FileContent content);

// Puts the rows and columns, which have those `names`, in the order of `wanted`. Matrices that
// share no name with it stay as they are, with a note. `source` says where `wanted` is from.
void match_names(const std::vector<std::string>& names, const std::vector<std::string>& wanted,
                 std::string_view source, Matrices& matrices, std::vector<std::string>& notes);

}  // namespace bayesjd::internal

// Files that hold several named arrays. An empty `variable` takes the only one that could be data.
#pragma once

#include "bayesjd/data/formats/arrays/array.hpp"

namespace bayesjd::internal {

struct NamedShape {
  std::string name;
  std::vector<Index> shape;
};

// The one named, or else the only one with the most axes longer than 1.
const NamedShape& choose_variable(const std::vector<NamedShape>& found,
                                  const std::string& variable);

// Lists those that there are.
[[noreturn]] void refuse_variable(const std::vector<NamedShape>& found,
                                  const std::string& variable);

// A note, if another matrix was passed over.
std::vector<std::string> choice_notes(const std::vector<NamedShape>& found,
                                      const NamedShape& chosen);

}  // namespace bayesjd::internal

// Files that hold several named arrays. An empty `variable` takes the only one that could be data.
#pragma once

#include "bayesjd/io/array.hpp"
#include "bayesjd/io/files.hpp"

namespace bayesjd::internal {

NumericArray read_npz(const Path& path, const std::string& variable);

// Versions 4, 5 to 7, and 7.3. Dots reach into structs, and a cell array of equal matrices is
// stacked along a last axis.
NumericArray read_mat(const Path& path, const std::string& variable);

struct NamedShape {
  std::string name;
  std::vector<Index> shape;
};

// The one named, or else the only one with the most axes longer than 1.
const NamedShape& choose_variable(const std::vector<NamedShape>& found,
                                  const std::string& variable);

}  // namespace bayesjd::internal

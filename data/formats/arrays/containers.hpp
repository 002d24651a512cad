// Chooses an array from a file that holds several named ones, such as an npz or MAT file.
#pragma once

#include "bayesjd/data/formats/arrays/array.hpp"

namespace bayesjd::internal {

struct NamedShape {
  std::string name;
  std::vector<Index> shape;
};

// Returns the array named `variable` or, if that is empty, the one with the most axes longer than
// 1. Throws if there is no such array, or if several tie.
const NamedShape& choose_variable(const std::vector<NamedShape>& found,
                                  const std::string& variable);

// Throws an error that says that `variable` is missing, and lists the arrays in the file.
[[noreturn]] void refuse_variable(const std::vector<NamedShape>& found,
                                  const std::string& variable);

// Returns a note for the user if the file holds another matrix besides the chosen one.
std::vector<std::string> choice_notes(const std::vector<NamedShape>& found,
                                      const NamedShape& chosen);

}  // namespace bayesjd::internal

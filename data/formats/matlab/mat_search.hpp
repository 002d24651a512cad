// Finds the arrays that a MAT file holds, through all its structs and cells.
#pragma once

#include "bayesjd/data/formats/arrays/containers.hpp"
#include "bayesjd/data/formats/matlab/mat_value.hpp"

namespace bayesjd::internal {

// What one name reaches: an array, or one from each cell or struct on the way.
struct MatArray {
  bool is_text() const { return parts[0].kind == MatValue::Kind::characters; }

  NamedShape label;  // a last axis counts the parts; other axes are as long as in any part
  std::vector<MatValue> parts;
  std::vector<MatValue> owners;  // the innermost structs around them
  std::string field;             // of those structs
  bool is_ragged = false;        // the parts differ in shape
  bool is_gathered = false;      // from an array of structs, from nested cells, or ragged
};

// Those at or under `name`, such as "data.X", "data{2}.X" or "runs(3)". All, if it is empty.
std::vector<MatArray> find_mat_arrays(const MatValue& root, const std::string& name);

}  // namespace bayesjd::internal

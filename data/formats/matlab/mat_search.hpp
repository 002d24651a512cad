// Finds the arrays that a MAT file holds, through all its structs and cells.
#pragma once

#include "bayesjd/data/formats/arrays/containers.hpp"
#include "bayesjd/data/formats/matlab/mat_value.hpp"

namespace bayesjd::internal {

// The data under one name: a single array, or one array (a part) from each cell or struct.
struct MatArray {
  bool is_text() const { return parts[0].kind == MatValue::Kind::characters; }

  NamedShape label;  // the shape is that of the largest parts, plus a last axis that counts them
  std::vector<MatValue> parts;
  std::vector<MatValue> owners;  // the structs that directly hold the parts
  std::string field;             // the parts' field name in those structs
  bool is_ragged = false;        // the parts differ in shape
  bool is_gathered = false;      // it comes from a struct array or nested cells, or is ragged
};

// Returns the arrays at or under `name`, such as "data.X" or "data{2}.X", or all if it is empty.
std::vector<MatArray> find_mat_arrays(const MatValue& root, const std::string& name);

}  // namespace bayesjd::internal

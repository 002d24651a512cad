// MATLAB's .mat files, read through libmatio.
#pragma once

#include "bayesjd/io/array.hpp"
#include "bayesjd/io/files.hpp"

namespace bayesjd::internal {

// Versions 4, 5 to 7, and 7.3. Dots reach into structs, and a cell array of equal matrices is
// stacked along a last axis.
NumericArray read_mat(const Path& path, const std::string& variable);

}  // namespace bayesjd::internal

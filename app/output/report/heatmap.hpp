// A matrix as coloured cells, in SVG.
#pragma once

#include <string>
#include <vector>

#include "bayesjd/core/types.hpp"

namespace bayesjd::internal {

// Draws negative values in blue and positive ones in orange, with a scale. Columns are components.
// At most the first 400 rows and 64 columns are shown. `row_names` may be empty.
std::string render_heatmap(const std::string& title, const Matrix& values,
                           const std::vector<std::string>& row_names);

}  // namespace bayesjd::internal

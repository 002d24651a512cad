// A matrix as coloured cells, in SVG.
#pragma once

#include <string>
#include <vector>

#include "bayesjd/core/types.hpp"

namespace bayesjd::internal {

// Blue for negative values and orange for positive ones, with a scale. Columns are components. At
// most the first 400 rows and 64 columns are shown. `row_names` may be empty.
std::string render_heatmap(const std::string& title, const Matrix& values,
                           const std::vector<std::string>& row_names);

}  // namespace bayesjd::internal

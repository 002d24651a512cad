// Matches the components of two estimates, whose order is arbitrary.
#pragma once

#include <vector>

#include "bayesjd/core/types.hpp"

namespace bayesjd::internal {

// For each row of a square matrix, a different column, such that the total is greatest.
std::vector<Index> best_assignment(const Matrix& benefit);

// For each column of `gain`, the row that is matched to it. No scaling of either changes the match.
std::vector<Index> scale_free_match(const Matrix& gain);

}  // namespace bayesjd::internal

// Finds components that the data cannot tell apart, which alignment would hide.
#pragma once

#include <vector>

#include "bayesjd/samplers/family.hpp"

namespace bayesjd::internal {

// Groups of two or more components, counted from 0, whose eigenvalues differ by no more than noise.
std::vector<std::vector<Index>> inseparable_groups(const Family& family, const State& mode);

}  // namespace bayesjd::internal

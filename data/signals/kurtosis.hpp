// Whether samples have the tails of a normal distribution.
#pragma once

#include "bayesjd/core/types.hpp"

namespace bayesjd::internal {

// Each group has one sample a row, and more rows than columns. About 4% of normal data sets fail.
bool have_normal_tails(const Matrices& groups);

}  // namespace bayesjd::internal

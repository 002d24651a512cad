// The checks that every entry point makes of its matrices.
#pragma once

#include "bayesjd/core/types.hpp"

namespace bayesjd::internal {

// Throws InputError unless there is at least one matrix, and all are finite, square and one size.
void check_matrices(const Matrices& matrices);

void check_components(Index components, Index size);

}  // namespace bayesjd::internal

// The checks that every entry point makes of its matrices.
#pragma once

#include "bayesjd/core/types.hpp"

namespace bayesjd::internal {

// At least one; square, of one size, and finite.
void check_matrices(const Matrices& matrices);

void check_components(Index components, Index size);

}  // namespace bayesjd::internal

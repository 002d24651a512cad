// Tells the user when another model.basis would suit the matrices better.
#pragma once

#include "bayesjd/analyses/fit/result.hpp"

namespace bayesjd::internal {

// Adds a sentence if the non-orthogonal model fits covariances much better than their orthogonal
// fit did. It joins the verdict of a failed check. Otherwise it takes a larger gain, and is a
// warning. `cure` tells the user how to ask for that model.
void suggest_nonorthogonal(
    const Matrices& matrices, Result& result,
    std::string_view cure = "Use model.basis \"nonorthogonal\" (--basis nonorthogonal).");

}  // namespace bayesjd::internal

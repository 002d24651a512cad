// Tells the user when another model.basis would suit the matrices better.
#pragma once

#include "bayesjd/analyses/fit/result.hpp"

namespace bayesjd::internal {

// Advises the non-orthogonal model if it fits the covariances much better than the orthogonal one.
// The advice is appended to the verdict of a failed check. Otherwise it needs a larger gain, and
// becomes a warning. `cure` tells the user how to ask for that model.
void suggest_nonorthogonal(
    const Matrices& matrices, Result& result,
    std::string_view cure = "Use model.basis \"nonorthogonal\" (--basis nonorthogonal).");

}  // namespace bayesjd::internal

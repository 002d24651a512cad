// Tells the user when another model.basis would suit the matrices better.
#pragma once

#include "bayesjd/analyses/fit/result.hpp"
#include "bayesjd/samplers/options.hpp"

namespace bayesjd::internal {

inline constexpr std::string_view use_nonorthogonal =
    "Use model.basis \"nonorthogonal\" (--basis nonorthogonal).";

// Each of these warns if that non-orthogonal model fits much better than the orthogonal result, and
// adds the warning to the verdict of a failed check. The first needs covariances, and `cure` tells
// the user how to ask for its model. The second has normal errors, and stays silent after the
// first.
void suggest_mixing(const Matrices& matrices, Result& result,
                    std::string_view cure = use_nonorthogonal);
void suggest_oblique(const Matrices& matrices, const ModelOptions& model, Result& result);

}  // namespace bayesjd::internal

// A quick non-orthogonal mode, for what must be known before a fit or beside one.
#pragma once

#include "bayesjd/analyses/fit/result.hpp"
#include "bayesjd/samplers/mixing/sphering.hpp"

namespace bayesjd::internal {

// For each sphered matrix, the mean squared correlation that is left between two sources, allowing
// for what the fit takes out. A Wishart matrix leaves 1 / nu_k. It needs three matrices.
Array leftover_correlations(const Sphered& sphered, const Array& freedom);

// If the non-orthogonal model fits covariances much better than their orthogonal fit did, says so:
// in the verdict of a failed check, or on stronger grounds in a warning. `cure` says how to get it.
void suggest_nonorthogonal(
    const Matrices& matrices, Result& result,
    std::string_view cure = "Use model.basis \"nonorthogonal\" (--basis nonorthogonal).");

}  // namespace bayesjd::internal

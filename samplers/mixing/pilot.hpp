// A quick mode of the non-orthogonal model, for what must be known before a fit or beside one.
#pragma once

#include "bayesjd/samplers/mixing/sphering.hpp"

namespace bayesjd::internal {

// With so many degrees of freedom the prior hardly moves a mode, which then minimises Pham's
// criterion.
inline constexpr double ample_freedom = 1e4;

// The filters of the mode for M = N, as columns in the sphered coordinates.
Matrix pilot_filters(const Sphered& sphered);

// For each sphered matrix, the mean squared correlation that is left between two sources, allowing
// for what the fit takes out. A Wishart matrix leaves 1 / nu_k. It needs three matrices.
Array leftover_correlations(const Sphered& sphered, const Array& freedom);

}  // namespace bayesjd::internal

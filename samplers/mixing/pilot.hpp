// A quick mode of the non-orthogonal model, used to prepare a fit or to advise on the basis.
#pragma once

#include "bayesjd/samplers/mixing/sphering.hpp"

namespace bayesjd::internal {

// With this many degrees of freedom the prior hardly matters, so the mode is Pham's estimate.
inline constexpr double ample_freedom = 1e4;

// The filters of the mode for M = N, as columns in the sphered coordinates.
Matrix pilot_filters(const Sphered& sphered);

// Returns each sphered matrix's mean squared correlation between fitted sources, corrected for the
// fitted parameters. It is about 1 / nu_k for a Wishart matrix. It needs three or more matrices.
Array leftover_correlations(const Sphered& sphered, const Array& freedom);

}  // namespace bayesjd::internal

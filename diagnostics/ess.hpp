// The effective sample size (Vehtari et al. 2021), as the R package posterior computes it.
#pragma once

#include "bayesjd/core/types.hpp"

namespace bayesjd::internal {

// Uses the chains as given, without splitting or rank-normalising them.
double ess_basic(const Matrix& chains);

// The Monte Carlo standard error of the mean, from split chains.
double mcse_mean(const Matrix& chains);

}  // namespace bayesjd::internal

// The Bayesian information criterion. Lower is better.
#pragma once

#include "bayesjd/samplers/mode.hpp"

namespace bayesjd::internal {

// -2 log L + p log(K n) at the mode, where p counts the free angles of B, the K M eigenvalues and
// the noise variances.
double bic(const Family& family, const Mode& mode);

}  // namespace bayesjd::internal

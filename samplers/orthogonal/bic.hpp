// The Bayesian information criterion. Lower is better.
#pragma once

#include "bayesjd/samplers/orthogonal/family.hpp"

namespace bayesjd::internal {

// -2 log L + p log(K n) at the mode, where p counts the free angles of B, the K M eigenvalues and
// the noise variances.
double bic(const Family& family, Index components, double log_likelihood);

}  // namespace bayesjd::internal

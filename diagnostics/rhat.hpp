// The potential scale reduction factor. Here and in ess.hpp a column of `chains` is one chain.
#pragma once

#include "bayesjd/core/types.hpp"

namespace bayesjd::internal {

// Each chain's halves as chains of their own. An odd chain loses its middle draw.
Matrix split_chains(const Matrix& chains);

// Whether the draws are finite and not all equal. Otherwise every diagnostic is NaN.
bool has_spread(const Matrix& chains);

double sample_variance(const Eigen::Ref<const Vector>& values);

// Of the chains as given: not split, not rank-normalised.
double rhat_basic(const Matrix& chains);

}  // namespace bayesjd::internal

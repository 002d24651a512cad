// The potential scale reduction factor. Here and in ess.hpp a column of `chains` is one chain.
#pragma once

#include "bayesjd/core/types.hpp"

namespace bayesjd::internal {

// Makes each half of a chain a chain of its own. A chain of odd length loses its middle draw.
Matrix split_chains(const Matrix& chains);

// Whether the draws are finite and not all equal. Otherwise every diagnostic is NaN.
bool has_spread(const Matrix& chains);

double sample_variance(const Eigen::Ref<const Vector>& values);

// Uses the chains as given, without splitting or rank-normalising them.
double rhat_basic(const Matrix& chains);

}  // namespace bayesjd::internal

// The Gaussian likelihoods with the eigenvalues and variances integrated out.
#pragma once

#include <memory>

#include "bayesjd/samplers/common/normal_errors.hpp"
#include "bayesjd/samplers/orthogonal/family.hpp"

namespace bayesjd::internal {

// The errors must outlive the result.
std::unique_ptr<Marginal> make_gaussian_marginal(const NormalErrors& errors, Index components);

}  // namespace bayesjd::internal

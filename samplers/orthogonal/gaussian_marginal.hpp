// The Gaussian likelihoods with the eigenvalues and variances integrated out.
#pragma once

#include <memory>

#include "bayesjd/samplers/model.hpp"
#include "bayesjd/samplers/orthogonal/family.hpp"

namespace bayesjd::internal {

// `observations` is the count for one matrix. The prior is in the units of the packed data.
std::unique_ptr<Marginal> make_gaussian_marginal(const PackedData& data, double observations,
                                                 bool shared, const Prior& prior, Index components);

}  // namespace bayesjd::internal

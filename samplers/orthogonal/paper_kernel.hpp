// Algorithm 1 of Zhong and Girolami (2012): the eigenvalues, the two variances, and then B from its
// matrix Langevin-Bingham conditional.
#pragma once

#include "bayesjd/samplers/model.hpp"
#include "bayesjd/samplers/orthogonal/kernel.hpp"

namespace bayesjd::internal {

// The published sampler, one column or pair at a time. Needs a GaussianFamily.
std::unique_ptr<Kernel> make_paper_kernel(const Family& family, Index components,
                                          BinghamScheme scheme);

}  // namespace bayesjd::internal

// Algorithm 1 of Zhong and Girolami (2012): the eigenvalues, the two variances, and then B from its
// matrix Langevin-Bingham conditional.
#pragma once

#include "bayesjd/samplers/model.hpp"
#include "bayesjd/samplers/orthogonal/kernel.hpp"

namespace bayesjd::internal {

// This kernel updates one column or pair of columns at a time. `family` must be a GaussianFamily.
std::unique_ptr<ChainKernel> make_paper_kernel(const Family& family, const Schema& schema,
                                               BinghamScheme scheme);

}  // namespace bayesjd::internal

// The default kernel. It draws the parameters given the frame, then rotates pairs of columns.
#pragma once

#include "bayesjd/samplers/orthogonal/kernel.hpp"

namespace bayesjd::internal {

// Each angle's update uses its exact conditional. A sweep allocates no memory.
std::unique_ptr<ChainKernel> make_rotation_kernel(const Family& family, const Schema& schema);

}  // namespace bayesjd::internal

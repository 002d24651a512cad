// The default kernel: the parameters given the frame, then every plane rotation that moves B.
#pragma once

#include "bayesjd/samplers/orthogonal/kernel.hpp"

namespace bayesjd::internal {

// Plane rotations with exact conditional angles. Allocates nothing in a sweep.
std::unique_ptr<Kernel> make_rotation_kernel(const Family& family, Index components);

}  // namespace bayesjd::internal

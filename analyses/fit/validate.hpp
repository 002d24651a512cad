// Refuses bad options and data before any work is done. Messages name options by their config keys.
#pragma once

#include "bayesjd/core/checks.hpp"
#include "bayesjd/samplers/options.hpp"

namespace bayesjd::internal {

void check_options(const Options& options);

// Refuses matrices of extreme scale, and options that do not suit these matrices.
void check_together(const Matrices& matrices, const Options& options);

}  // namespace bayesjd::internal

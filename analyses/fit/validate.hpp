// Refuses bad options and data before any work, by their config names.
#pragma once

#include "bayesjd/core/checks.hpp"
#include "bayesjd/samplers/options.hpp"

namespace bayesjd::internal {

void check_options(const Options& options);

// What can go wrong only between matrices and options that are each fine alone.
void check_together(const Matrices& matrices, const Options& options);

}  // namespace bayesjd::internal

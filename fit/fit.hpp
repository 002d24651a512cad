// The main call: matrices and options in, the posterior of the best M out. Public.
#pragma once

#include "bayesjd/core/error.hpp"
#include "bayesjd/fit/options.hpp"
#include "bayesjd/fit/result.hpp"

namespace bayesjd {

// Throws InputError for bad data or options, and Interrupted.
Result fit(const Matrices& matrices, const Options& options = {}, const Hooks& hooks = {});

const char* version();

}  // namespace bayesjd

// The main call, which fits the matrices and returns the posterior of the best M. Public.
#pragma once

#include "bayesjd/analyses/fit/result.hpp"
#include "bayesjd/core/error.hpp"
#include "bayesjd/core/lending.hpp"
#include "bayesjd/samplers/options.hpp"

namespace bayesjd {

namespace internal {
Lent<Result> lend_fit(const Matrices& given, const Options& options, const Hooks& hooks);
}

// Throws InputError for bad data or options, and Interrupted.
inline Result fit(const Matrices& matrices, const Options& options = {}, const Hooks& hooks = {}) {
  return *internal::lend_fit(matrices, options, hooks);
}

const char* version();

}  // namespace bayesjd

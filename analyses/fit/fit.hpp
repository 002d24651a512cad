// The main call, which fits the matrices and returns the posterior of the best M. Public.
#pragma once

#include "bayesjd/analyses/fit/complex_result.hpp"
#include "bayesjd/core/error.hpp"
#include "bayesjd/core/lending.hpp"
#include "bayesjd/samplers/options.hpp"

namespace bayesjd {

namespace internal {
Lent<Result> lend_fit(const Matrices& given, const Options& options, const Hooks& hooks);
Lent<ComplexResult> lend_complex_fit(const ComplexMatrices& given, Options options,
                                     const Hooks& hooks);
}  // namespace internal

// Throws InputError for bad data or options, and Interrupted.
inline Result fit(const Matrices& matrices, const Options& options = {}, const Hooks& hooks = {}) {
  return *internal::lend_fit(matrices, options, hooks);
}

// The same for complex Hermitian matrices.
inline ComplexResult fit_complex(const ComplexMatrices& matrices, const Options& options = {},
                                 const Hooks& hooks = {}) {
  return *internal::lend_complex_fit(matrices, options, hooks);
}

const char* version();

}  // namespace bayesjd

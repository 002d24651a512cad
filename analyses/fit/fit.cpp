#include "bayesjd/analyses/fit/fit.hpp"

#include "bayesjd/analyses/fit/arena_fit.hpp"
#include "bayesjd/analyses/fit/basis_advice.hpp"
#include "bayesjd/analyses/fit/validate.hpp"
#include "bayesjd/analyses/fit/verdict.hpp"
#include "bayesjd/core/hermitian.hpp"
#include "bayesjd/core/platform/interrupt.hpp"
#include "bayesjd/engine/parallel.hpp"

namespace bayesjd {

internal::Lent<Result> internal::lend_fit(const Matrices& given, const Options& options,
                                          const Hooks& hooks) {
  check_options(options);
  Matrices copy;
  const Matrices& matrices = borrow(given, copy);
  Result result;
  with_threads(options.threads, [&] {
    result = fit_in_arena(matrices, options, hooks).result;
    const InterruptScope scope(&hooks.interrupted);
    give_verdict({.group_sizes = {std::ssize(matrices)}}, result);
    suggest_mixing(matrices, result);
    suggest_oblique(matrices, options.model, result);
  });
  return lend(std::move(result));
}

internal::Lent<ComplexResult> internal::lend_complex_fit(const ComplexMatrices& given,
                                                         Options options, const Hooks& hooks) {
  options.complex_data = true;
  Matrices real;
  Matrices imaginary;
  for (const ComplexMatrix& matrix : given) {  // read entry by entry, so at any alignment
    real.emplace_back(matrix.real());
    imaginary.emplace_back(matrix.imag());
  }
  check_hermitian(real, imaginary);
  const Matrices forms = hermitian_forms(std::move(real), imaginary, algebra_of(options));
  return lend(complex_result(*lend_fit(forms, options, hooks)));
}

const char* version() {
  return BAYESJD_VERSION;
}

}  // namespace bayesjd

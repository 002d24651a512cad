#include "bayesjd/analyses/fit/fit.hpp"

#include "bayesjd/analyses/fit/arena_fit.hpp"
#include "bayesjd/analyses/fit/basis_advice.hpp"
#include "bayesjd/analyses/fit/validate.hpp"
#include "bayesjd/analyses/fit/verdict.hpp"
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

const char* version() {
  return BAYESJD_VERSION;
}

}  // namespace bayesjd

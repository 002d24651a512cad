#include "bayesjd/fit/fit.hpp"

#include "bayesjd/core/interrupt.hpp"
#include "bayesjd/engine/parallel.hpp"
#include "bayesjd/fit/arena_fit.hpp"
#include "bayesjd/fit/pilot.hpp"
#include "bayesjd/fit/validate.hpp"
#include "bayesjd/fit/warnings.hpp"

namespace bayesjd {

Result fit(const Matrices& matrices, const Options& options, const Hooks& hooks) {
  internal::check_options(options);
  Result result;
  internal::with_threads(options.threads, [&] {
    result = internal::fit_in_arena(matrices, options, hooks).result;
    const internal::InterruptScope scope(&hooks.interrupted);
    internal::suggest_nonorthogonal(matrices, result);
  });
  internal::warn_of_misfit(result);
  return result;
}

const char* version() {
  return BAYESJD_VERSION;
}

}  // namespace bayesjd

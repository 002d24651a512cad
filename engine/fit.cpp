#include "bayesjd/engine/fit.hpp"

#include <algorithm>

#include "bayesjd/core/precision.hpp"
#include "bayesjd/engine/estimates.hpp"
#include "bayesjd/engine/parallel.hpp"
#include "bayesjd/engine/validate.hpp"
#include "bayesjd/engine/warnings.hpp"
#include "bayesjd/samplers/estimators.hpp"
#include "bayesjd/samplers/gaussian.hpp"

namespace bayesjd {

const ModelResult& Result::selected() const {
  const auto found = std::find_if(models.begin(), models.end(), [&](const ModelResult& model) {
    return model.components == components;
  });
  return models.at(found - models.begin());
}

Result internal::fit_in_arena(const Matrices& matrices, const Options& options,
                              const Hooks& hooks) {
  check_options(options);
  check_matrices(matrices);
  check_together(matrices, options);

  Result result;
  const bool symmetric = all_symmetric(matrices);
  result.likelihood =
      options.model.likelihood.value_or(symmetric ? Likelihood::symmetric : Likelihood::general);
  const PackedData data(matrices);
  const GaussianFamily family(data, result.likelihood, options.model.noise, options.model.prior);
  const Task task{family, options, hooks};

  const Selected selected = select_model(task, candidate_components(options.model, data.size));
  result.models = selected.models;
  result.components = selected.mode.state.components();
  result.converged = result.selected().converged;
  result.draws = Draws(selected.store);
  add_estimates(selected, data.scale, result);
  result.point_estimates.resize(options.compare.size());
  parallel_each(std::ssize(options.compare), [&](Index n) {
    result.point_estimates[n] = point_estimate(matrices, result.components, options.compare[n],
                                               [&] { task.check_interrupt(); });
  });
  result.warnings = warnings_for(task, selected.mode, result, symmetric);
  return result;
}

Result fit(const Matrices& matrices, const Options& options, const Hooks& hooks) {
  internal::check_options(options);
  Result result;
  internal::with_threads(options.threads,
                         [&] { result = internal::fit_in_arena(matrices, options, hooks); });
  return result;
}

const char* version() {
  return BAYESJD_VERSION;
}

}  // namespace bayesjd

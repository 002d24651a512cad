#include "bayesjd/analyses/fit/arena_fit.hpp"

#include "bayesjd/analyses/fit/estimates.hpp"
#include "bayesjd/analyses/fit/robust.hpp"
#include "bayesjd/analyses/fit/validate.hpp"
#include "bayesjd/analyses/fit/warnings.hpp"
#include "bayesjd/core/linear_algebra.hpp"
#include "bayesjd/core/platform/interrupt.hpp"
#include "bayesjd/engine/parallel.hpp"
#include "bayesjd/engine/selection.hpp"

namespace bayesjd::internal {
namespace {

void add_point_estimates(const Matrices& matrices, const std::vector<Estimator>& estimators,
                         const Matrix& embedding, Result& result) {
  result.point_estimates.resize(result.components > 0 ? estimators.size() : 0);
  parallel_each(std::ssize(result.point_estimates), [&](Index n) {
    PointEstimate& estimate = result.point_estimates[n];
    estimate = point_estimate(matrices, result.components, estimators[n]);
    if (embedding.size() > 0) estimate.B = product(embedding, estimate.B);
  });
}

}  // namespace

Fitted fit_in_arena(const Matrices& matrices, const Options& options, const Hooks& hooks,
                    Presentation presentation, const Workplace& workplace) {
  const InterruptScope scope(&hooks.interrupted);
  check_options(options);
  check_matrices(matrices);
  check_together(matrices, options);

  const ModelKind& kind = find_kind(options.model.basis);
  const auto models = kind.models(matrices, options, presentation);
  const Task task{
      .models = *models,
      .chains = options.sampler.chains,
      .seed = options.sampler.seed,
      .warmup = options.sampler.warmup,
      .stop = options.stop,
      .selection = options.model.selection,
      .hooks = hooks,
      .budget = {options.memory_mib << 20, workplace.spill_folder, workplace.before_growth},
      .checkpoint = workplace.checkpoint,
      .on_step = workplace.on_step};
  const Selected selected = select_model(task, models->candidates(options.model));

  task.on_step("summarising the draws");
  Fitted fitted;
  Result& result = fitted.result;
  result.basis = kind.name();
  models->describe(result);
  result.models = selected.models;
  result.components = selected.store->layout().basis.columns;
  result.converged = result.selected().converged;
  result.draws =
      Draws(presentation.embedding.size() > 0 ? embedded(presentation.embedding, *selected.store)
                                              : selected.store);
  add_estimates(result);
  add_point_estimates(matrices, options.compare,
                      presentation.whitening && !kind.is_orthonormal()
                          ? presentation.whitening->backward
                          : presentation.embedding,
                      result);
  if (presentation.units.group_sizes.empty())
    presentation.units.group_sizes = {std::ssize(matrices)};
  task.on_step("checking the fit");
  if (result.components > 0) {
    fitted.moves = check_fit(task, *models->probe(result.components, selected.mode),
                             *selected.store, presentation, options.robust.resamples, result);
  } else {
    set_robust({}, result.B);
    set_robust({}, result.filters);
    result.check.verdict = "There is no component to check.";
  }
  const std::vector<std::string> warnings =
      warnings_for(*models, selected.mode, options.stop, result, presentation.whitening != nullptr);
  result.warnings.insert(result.warnings.begin(), warnings.begin(), warnings.end());
  return fitted;
}

}  // namespace bayesjd::internal

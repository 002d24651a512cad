#include "bayesjd/analyses/fit/arena_fit.hpp"

#include "bayesjd/analyses/fit/robust.hpp"
#include "bayesjd/analyses/fit/sharing.hpp"
#include "bayesjd/analyses/fit/support.hpp"
#include "bayesjd/analyses/fit/validate.hpp"
#include "bayesjd/analyses/fit/warnings.hpp"
#include "bayesjd/core/linear_algebra.hpp"
#include "bayesjd/core/message.hpp"
#include "bayesjd/core/platform/interrupt.hpp"
#include "bayesjd/engine/parallel.hpp"
#include "bayesjd/engine/selection.hpp"
#include "bayesjd/samplers/registry.hpp"

namespace bayesjd::internal {
namespace {

// Copies the draws and the mode with B replaced by embedding * B, whose signs are then reset.
std::shared_ptr<const DrawStore> embedded(const Presentation& presentation,
                                          const DrawStore& narrow) {
  const Matrix& embedding = presentation.embedding;
  const Field& from = narrow.schema().basis();
  Candidate candidate = narrow.candidate();
  candidate.schema = candidate.schema.with_length("row", embedding.rows());
  const auto wide = std::make_shared<DrawStore>(candidate, narrow.chains(), narrow.budget());
  const Field& to = wide->schema().basis();
  const Matrix unsigned_mode = product(embedding, from.in(narrow.mode()));
  const Vector signs = presentation.signs_of(from.in(narrow.mode()));
  const auto widen = [&](const double* source, double* target) {
    std::copy(source, source + from.first, target);
    to.in(target) = product(embedding, from.in(source)*signs.asDiagonal());
    std::copy(source + from.end(), source + narrow.schema().length(), target + to.end());
  };

  Vector mode(wide->schema().length());
  widen(narrow.mode(), mode.data());
  to.in(mode.data()) = unsigned_mode * signs.asDiagonal();  // keeps the sign of each zero
  wide->set_mode(std::move(mode));
  wide->resize(narrow.draws());
  for (Index chain = 0; chain < narrow.chains(); ++chain) {
    for (Index draw = 0; draw < narrow.draws(); ++draw)
      widen(narrow.record(chain, draw), wide->record(chain, draw));
  }
  return wide;
}

// Summarises every stored field. Returns those that only this model has.
Estimates add_estimates(Result& result) {
  const DrawStore& store = result.draws.store();
  const Schema& schema = store.schema();
  Estimates own;
  for (const Field& field : schema.stored()) {
    if (field.name == schema.basis().name) {
      result.B = estimate_field(store, field, &result.B_mcse);
    } else if (field.name == schema.eigenvalues().name) {
      result.eigenvalues = estimate_field(store, field);
    } else if (field.name == schema.filters().name) {
      result.filters = estimate_field(store, field);
    } else if (field.first != Schema::log_likelihood) {
      own[field.name] = estimate_field(store, field);
    }
  }
  const auto variance = own.find(schema.matrix_variance().name);
  result.noise_variance = variance == own.end() ? estimate_like(Matrix(0, 1)) : variance->second;
  return own;
}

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
  workplace.on_step("preparing the models");
  const auto models = kind.models(matrices, options, presentation);
  if (presentation.start.size() > 0) models->given_start = models->start_at(presentation.start);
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
  Selected selected = select_model(task);
  if (selected.winner != models->candidates.front().get() &&
      models->rests_on_singular(selected.mode)) {
    refuse(
        "a covariance has fewer samples than variables, so it has no variance in some "
        "directions by chance, and those decide the choice of M (",
        selected.winner->candidate.name,
        "); shrink the covariances, as with --shrinkage 0.1, or set model.components to one "
        "number");
  }
  if (presentation.units.group_sizes.empty())
    presentation.units.group_sizes = {std::ssize(matrices)};
  add_support(*models, matrices, presentation, task.seed, selected);
  models->describe(selected.modes, selected.models);

  task.on_step("summarising the draws");
  Fitted fitted;
  Result& result = fitted.result;
  result.basis = kind.name;
  result.likelihood = models->likelihood;
  result.sample_sizes = models->sample_sizes;
  result.rank = models->rank;
  if (options.complex_data) result.field = options.model.field;
  result.models = selected.models;
  result.components = selected.store->schema().components();
  result.draws = Draws(presentation.embedding.size() > 0 ? embedded(presentation, *selected.store)
                                                         : selected.store);
  result.converged = result.selected().converged;
  result.structure = result.selected().structure;
  fitted.own = add_estimates(result);
  add_point_estimates(matrices, options.compare,
                      presentation.whitening && kind.has_filters()
                          ? presentation.whitening->backward
                          : presentation.embedding,
                      result);
  task.on_step("checking the fit");
  if (result.components > 0) {
    check_fit(task, models->probe(*selected.winner, selected.mode).get(), *selected.store,
              presentation, options.robust.resamples, result);
    judge_sharing(matrices, options, selected.store->schema().basis().in(selected.store->mode()),
                  presentation.units.are_grouped && selected.store->draws() > 0, result);
  } else {
    set_robust({}, result.B);
    set_robust({}, result.filters);
    result.check.assurance = "There is no component to check.";
  }
  warn_of_fit(*models, options.stop,
              models->data_warnings(*selected.winner, selected.mode, fitted.own,
                                    selected.store->draws() > 0),
              result);
  warn_of_real_values(matrices, result);
  return fitted;
}

}  // namespace bayesjd::internal

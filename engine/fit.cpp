#include "bayesjd/engine/fit.hpp"

#include <algorithm>

#include "bayesjd/core/linear_algebra.hpp"
#include "bayesjd/core/precision.hpp"
#include "bayesjd/engine/estimates.hpp"
#include "bayesjd/engine/parallel.hpp"
#include "bayesjd/engine/validate.hpp"
#include "bayesjd/engine/warnings.hpp"

#include "bayesjd/core/interrupt.hpp"
#include "bayesjd/samplers/gaussian.hpp"
#include "bayesjd/samplers/wishart.hpp"

namespace bayesjd {
namespace internal {

std::unique_ptr<Family> make_family(const Matrices& matrices, const PackedData& data,
                                    Likelihood likelihood, const Options& options) {
  const Prior& prior = options.model.prior;
  if (likelihood != Likelihood::wishart)
    return std::make_unique<GaussianFamily>(data, likelihood, options.model.noise, prior);
  const std::vector<double>& sizes = options.sample_sizes;
  const Array freedom =
      Array::NullaryExpr(data.count, [&](Index k) { return sizes[k % sizes.size()] - 1; });
  return std::make_unique<WishartFamily>(data, freedom, prior.variance_shape,
                                         wishart_prior_scale(matrices, prior));
}

}  // namespace internal

const ModelResult& Result::selected() const {
  const auto found = std::find_if(models.begin(), models.end(), [&](const ModelResult& model) {
    return model.components == components;
  });
  return models.at(found - models.begin());
}

Result internal::fit_in_arena(const Matrices& matrices, const Options& options, const Hooks& hooks,
                              const Presentation& presentation, const Workplace& workplace) {
  const InterruptScope scope(&hooks.interrupted);
  check_options(options);
  check_matrices(matrices);
  check_together(matrices, options);

  Result result;
  const bool symmetric = all_symmetric(matrices);
  const Likelihood inferred = !options.sample_sizes.empty() ? Likelihood::wishart
                              : symmetric                   ? Likelihood::symmetric
                                                            : Likelihood::general;
  result.likelihood = options.model.likelihood.value_or(inferred);
  const PackedData data(matrices);
  const auto family = make_family(matrices, data, result.likelihood, options);
  const Task task{*family,
                  options,
                  hooks,
                  presentation.order,
                  {options.memory_mib << 20, workplace.spill_folder},
                  workplace.checkpoint};

  Selected selected = select_model(task, candidate_components(options.model, data.size));
  const Mode mode = selected.mode;
  if (presentation.embedding.size() > 0) embed(presentation.embedding, selected);
  result.models = selected.models;
  result.components = mode.state.components();
  result.converged = result.selected().converged;
  result.draws = Draws(selected.store);
  add_estimates(selected, *family, result);
  result.point_estimates.resize(result.components > 0 ? options.compare.size() : 0);
  parallel_each(std::ssize(result.point_estimates), [&](Index n) {
    result.point_estimates[n] = point_estimate(matrices, result.components, options.compare[n]);
    Matrix& basis = result.point_estimates[n].B;
    if (presentation.embedding.size() > 0) basis = product(presentation.embedding, basis);
  });
  result.warnings = warnings_for(task, mode, result, symmetric);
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

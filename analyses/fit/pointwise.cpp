#include "bayesjd/analyses/fit/pointwise.hpp"

#include <algorithm>

#include "bayesjd/analyses/fit/validate.hpp"
#include "bayesjd/core/message.hpp"
#include "bayesjd/engine/parallel.hpp"
#include "bayesjd/samplers/registry.hpp"

namespace bayesjd::internal {

Matrix pointwise_log_likelihoods(const Matrices& matrices, const Options& options, Index key,
                                 const FlatDraws& draws) {
  constexpr const char* mismatch = "the draws do not belong to the fitted matrices; fit again";
  check_options(options);
  check_matrices(matrices);
  check_together(matrices, options);
  const auto models = find_kind(options.model.basis).models(matrices, options, {});
  const auto found = std::ranges::find(models->candidates, key,
                                       [](const auto& model) { return model->candidate.key; });
  if (found == models->candidates.end() || draws.empty()) refuse(mismatch);
  const Model& model = **found;
  const Index count = draws.begin()->second.rows();
  for (const Field& field : model.schema().stored()) {
    const auto values = draws.find(field.name);
    if (values == draws.end() || values->second.rows() != count ||
        values->second.cols() != field.size())
      refuse(mismatch);
  }

  const auto at_draw = [&](Index n) {
    Vector record = Vector::Zero(model.schema().length());
    for (const Field& field : model.schema().stored())
      field.copy_from_array(draws.at(field.name).row(n).data(), record.data());
    Rng rng({.seed = options.sampler.seed, .sweep = n, .purpose = Purpose::pointwise});
    return models->pointwise(model, record.data(), rng);
  };
  Matrix values(count, count > 0 ? at_draw(0).size() : 0);
  parallel_each(count, [&](Index n) { values.row(n) = at_draw(n); });
  return values;
}

}  // namespace bayesjd::internal

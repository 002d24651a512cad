#include "bayesjd/samplers/registry.hpp"

#include "bayesjd/core/message.hpp"

namespace bayesjd::internal {
namespace {

// Covariances get the Wishart likelihood, unless the options name another.
const ModelKind& nonorthogonal_kind_for(const Matrices& matrices, const Options& options) {
  const auto& likelihood = options.model.likelihood;
  const bool is_wishart = likelihood
                              ? likelihood == Likelihood::wishart
                              : !options.sample_sizes.empty() || !why_no_covariances(matrices);
  return is_wishart ? mixing_kind() : oblique_kind();
}

}  // namespace

const ModelKind& nonorthogonal_kind() {
  static const ModelKind kind{
      .name = "nonorthogonal",
      .quantities = oblique_kind().quantities,  // which include the other model's
      .models =
          [](const Matrices& matrices, const Options& options, const Reporting& reporting) {
            return nonorthogonal_kind_for(matrices, options).models(matrices, options, reporting);
          },
      .check =
          [](const Matrices& matrices, const Options& options) {
            nonorthogonal_kind_for(matrices, options).check(matrices, options);
          },
      .fewest_components = 0,
      .limits_components = true,
      .adjective = "non-orthogonal"};
  return kind;
}

std::vector<std::string> kind_names() {
  std::vector<std::string> names;
  for (const ModelKind* kind : every_kind()) names.push_back(kind->name);
  return names;
}

const ModelKind& find_kind(const std::string& name) {
  for (const ModelKind* kind : every_kind()) {
    if (kind->name == lower_case(name)) return *kind;
  }
  refuse("model.basis is ", in_quotes(name), "; use ", listed_in_quotes(kind_names(), "or"));
}

std::vector<std::string> draw_names() {
  std::vector<Quantity> all;
  for (const ModelKind* kind : every_kind())
    all.insert(all.end(), kind->quantities.begin(), kind->quantities.end());
  std::vector<std::string> names;
  for (const Quantity& quantity : stored_among(all)) {
    if (std::find(names.begin(), names.end(), quantity.name) == names.end())
      names.push_back(quantity.name);
  }
  return names;
}

}  // namespace bayesjd::internal

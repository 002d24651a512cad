#include "bayesjd/engine/record.hpp"

namespace bayesjd::internal {

RecordLayout::RecordLayout(Index size, Index count, Index components, std::string variances,
                           bool own_filters)
    : log_likelihood{0, 1, 1},
      strength{log_likelihood.end(), 1, components},
      noise{strength.end(), 1, variances.empty() ? 0 : 2},
      basis{noise.end(), size, components},
      eigenvalues{basis.end(), count, components},
      noise_variance{eigenvalues.end(), variances.empty() ? 0 : count, 1},
      filters{noise_variance.end(), components, own_filters ? size : 0},
      variance_name(std::move(variances)) {}

Matrix RecordLayout::filters_in(const double* record) const {
  if (has_filters()) return filters.in(record);
  return basis.in(record).transpose();
}

std::optional<Index> RecordLayout::component_at(Index position) const {
  if (position >= basis.first) return (position - basis.first) % basis.columns;
  if (position >= strength.first && position < strength.end()) return position - strength.first;
  return {};
}

std::vector<StoredField> RecordLayout::stored() const {
  std::vector<StoredField> fields = {{"B", basis, 2}, {"eigenvalues", eigenvalues, 2}};
  if (!variance_name.empty()) fields.push_back({variance_name, noise_variance, 1});
  if (has_filters()) fields.push_back({"filters", filters, 2});
  fields.push_back({"log_likelihood", log_likelihood, 0});
  return fields;
}

}  // namespace bayesjd::internal

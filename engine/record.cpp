#include "bayesjd/engine/record.hpp"

namespace bayesjd::internal {

RecordLayout::RecordLayout(Index size, Index count, Index components, std::string variances)
    : log_likelihood{0, 1, 1},
      strength{log_likelihood.end(), 1, components},
      noise{strength.end(), 1, variances.empty() ? 0 : 2},
      basis{noise.end(), size, components},
      eigenvalues{basis.end(), count, components},
      noise_variance{eigenvalues.end(), variances.empty() ? 0 : count, 1},
      variance_name(std::move(variances)),
      dual(basis) {}

std::vector<StoredField> RecordLayout::stored() const {
  std::vector<StoredField> fields = {{"B", basis, 2}, {"eigenvalues", eigenvalues, 2}};
  if (!variance_name.empty()) fields.push_back({variance_name, noise_variance, 1});
  fields.push_back({"log_likelihood", log_likelihood, 0});
  return fields;
}

}  // namespace bayesjd::internal

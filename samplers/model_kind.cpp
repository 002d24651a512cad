#include "bayesjd/samplers/model_kind.hpp"

#include <algorithm>
#include <numeric>

#include "bayesjd/core/message.hpp"

namespace bayesjd::internal {

bool ModelKind::has_filters() const {
  return std::any_of(quantities.begin(), quantities.end(), [](const Quantity& quantity) {
    return quantity.name == filter_quantity().name;
  });
}

Array freedom_of(const std::vector<double>& sample_sizes, Index count) {
  return Array::NullaryExpr(count,
                            [&](Index k) { return sample_sizes[k % sample_sizes.size()] - 1; });
}

void check_sample_size_count(const Options& options, Index count) {
  const Index sizes = std::ssize(options.sample_sizes);
  if (sizes == 1 || sizes == count) return;
  refuse("the Wishart likelihood needs the samples behind each of the ", count,
         " matrices, and data.sample_sizes (--sample-sizes) has ", sizes,
         " numbers; give one for each, or one for all");
}

void check_rank(const ModelOptions& model, Index rank) {
  for (const Index components : model.components) {
    if (components > rank)
      refuse("model.components is ", components, ", but the data has rank ", rank, "; use 1 to ",
             rank, ", or leave it out");
  }
}

std::vector<Index> candidate_components(const ModelOptions& model, Index fewest, Index most) {
  std::vector<Index> candidates = model.components;
  if (candidates.empty()) {
    candidates.resize(most - fewest + 1);
    std::iota(candidates.begin(), candidates.end(), fewest);
  }
  std::sort(candidates.begin(), candidates.end());
  candidates.erase(std::unique(candidates.begin(), candidates.end()), candidates.end());
  return candidates;
}

}  // namespace bayesjd::internal

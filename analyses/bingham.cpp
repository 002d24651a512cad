// Reads one matrix A, which defines the Bingham density exp(x' A x) that an experiment samples.
#include "bayesjd/analyses/common/analysis.hpp"

namespace bayesjd::internal {

const Analysis& bingham_analysis() {
  static const Analysis analysis(
      {.name = "bingham", .kinds = {&orthogonal_kind()}, .is_fit = false});
  return analysis;
}

}  // namespace bayesjd::internal

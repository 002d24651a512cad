// Ready-made matrices, fitted as they are.
#include "bayesjd/analyses/common/analysis.hpp"

namespace bayesjd::internal {

const Analysis& matrices_analysis() {
  static const Analysis analysis(
      {.name = "matrices",
       .features = {Feature::sample_sizes, Feature::wishart, Feature::shrinkage, Feature::design,
                    Feature::complex}});
  return analysis;
}

}  // namespace bayesjd::internal

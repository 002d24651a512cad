// The first steps of csp on their own. Python's CSP takes them, since a whole fit costs several
// times as much and cross-validation calls it hundreds of times.
#pragma once

#include "bayesjd/analyses/common/analysis.hpp"

namespace bayesjd::internal {

// Forms the classes' whitened means and their sample sizes from the dataset's observations.
void prepare_classes(const Request& request, Dataset& dataset);

struct PairMode {
  Matrix B;
  Matrix variances;  // classes x components
};

// Two whitened means share their eigenvectors, which are the mode of B under the default model.
// Empty for more classes, and if a mean is nearly singular: a fit must then judge it.
std::optional<PairMode> mode_of_pair(const Dataset& dataset);

}  // namespace bayesjd::internal

// Whether spatial patterns tell the classes apart in trials that they were not fitted to. In the
// fitted trials they always do, even with shuffled labels.
#pragma once

#include "bayesjd/analyses/common/dataset.hpp"
#include "bayesjd/analyses/common/mapping.hpp"

namespace bayesjd::internal {

// `variances`, classes x M, are the result's. A component's counterpart in a fold has the same
// place among those whose variance peaks in the same class.
HeldOut cross_validate(const Dataset& dataset, double shrinkage, const Matrix& variances);

}  // namespace bayesjd::internal

// Whether spatial patterns tell the classes apart in trials that they were not fitted to. In the
// fitted trials they always do, even with shuffled labels.
#pragma once

#include "bayesjd/analyses/dataset.hpp"
#include "bayesjd/analyses/mapping.hpp"

namespace bayesjd::internal {

HeldOut cross_validate(const Dataset& dataset, double shrinkage);

}  // namespace bayesjd::internal

// Tests whether spatial patterns separate the classes in held-out trials. In the training trials
// they always do, even with shuffled labels.
#pragma once

#include "bayesjd/analyses/common/dataset.hpp"
#include "bayesjd/analyses/common/mapping.hpp"

namespace bayesjd::internal {

// `variances` are the full fit's, as classes x M. To match components between fits, each is
// assigned to the class in which its variance is highest, and paired by its rank in that class.
HeldOut cross_validate(const Dataset& dataset, double shrinkage, const Matrix& variances);

}  // namespace bayesjd::internal

// Resampling and checks for the analyses whose matrices are the covariances of groups.
#pragma once

#include "bayesjd/analyses/common/analysis.hpp"

namespace bayesjd::internal {

// Returns the trials or rows as units for resampling. `fitted` is the linear map from a covariance
// of the channels to a matrix of the fit.
Units group_units(const Dataset& dataset, const std::function<Matrix(const Matrix&)>& fitted);

// Warns of a row or trial that dominates a component, and of a channel that is flat in only some
// groups. Also tests the units' scatter if `judged_by_analysis` is set.
void examine_groups(const Dataset& dataset, const Units& units, Findings& findings);

}  // namespace bayesjd::internal

// Resampling and checks for the analyses whose matrices are the covariances of groups.
#pragma once

#include "bayesjd/analyses/common/analysis.hpp"

namespace bayesjd::internal {

// The trials or the rows. `fitted` is the linear map from a covariance of the channels to a matrix
// of the fit.
Units group_units(const Dataset& dataset, const std::function<Matrix(const Matrix&)>& fitted);

// Names a unit that alone decides a component, and a channel that is flat in only some groups.
// Tests the scatter of the units, if the fit left that to the analysis.
void examine_groups(const Dataset& dataset, const Units& units, Findings& findings);

}  // namespace bayesjd::internal

// What is wrong with a mode of the oblique model, if the matrices do not hold its M components.
#pragma once

#include "bayesjd/core/warning.hpp"
#include "bayesjd/samplers/oblique/regression.hpp"

namespace bayesjd::internal {

// Returns the components, from 0, that are nearly parallel and have large eigenvalues that cancel.
std::vector<Index> merged_components(const State& mode);

// Returns how many columns could go, up to `most`, at no more loss than if they fitted noise.
Index surplus_components(const NormalErrors& errors, const State& mode, Index most);

std::vector<Warning> fault_warnings(const NormalErrors& errors, const State& mode);

}  // namespace bayesjd::internal

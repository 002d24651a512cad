// The oblique model with a given M, as a candidate for the engine.
#pragma once

#include "bayesjd/samplers/oblique/record.hpp"

namespace bayesjd::internal {

// The setup must outlive the model. Its starts take their columns from the array "basis" of a
// common start, which must have at least M.
std::unique_ptr<Model> make_oblique_model(const ObliqueSetup& setup, Index components);

}  // namespace bayesjd::internal

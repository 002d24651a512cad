// How often each candidate would be selected in other samples like this one.
#pragma once

#include "bayesjd/analyses/fit/presentation.hpp"
#include "bayesjd/engine/selection.hpp"

namespace bayesjd::internal {

// Sets each model's `support`, unless the data has too few units or the model has no terms.
void add_support(const FitModels& models, const Matrices& matrices,
                 const Presentation& presentation, std::uint64_t seed, Selected& selected);

}  // namespace bayesjd::internal

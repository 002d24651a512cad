// Posterior summaries of the selected model.
#pragma once

#include "bayesjd/engine/result.hpp"
#include "bayesjd/engine/selection.hpp"

namespace bayesjd::internal {

// Fills B, B_mcse, eigenvalues and noise_variance.
void add_estimates(const Selected& selected, double scale, Result& result);

}  // namespace bayesjd::internal

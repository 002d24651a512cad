// Posterior summaries of the selected model.
#pragma once

#include "bayesjd/engine/result.hpp"
#include "bayesjd/engine/selection.hpp"

namespace bayesjd::internal {

// Fills B, B_mcse, eigenvalues and noise_variance.
void add_estimates(const Selected& selected, const Family& family, Result& result);

// Takes the mode and the draws of B through `embedding`, and signs their columns anew.
void embed(const Matrix& embedding, Selected& selected);

// With this mode, and room for the rest.
Estimate estimate_like(const Matrix& mode);

// Reorders the draws.
void fill_entry(Estimate& estimate, Index row, Index column, std::span<double> draws);

}  // namespace bayesjd::internal

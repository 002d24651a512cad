// Posterior summaries of the selected model.
#pragma once

#include "bayesjd/analyses/fit/result.hpp"
#include "bayesjd/engine/storage/draw_store.hpp"

namespace bayesjd::internal {

// Fills B, B_mcse, eigenvalues, noise_variance and any filters from the result's draws.
void add_estimates(Result& result);

// The draws and their mode with B taken through `embedding`, and its columns signed anew.
std::shared_ptr<const DrawStore> embedded(const Matrix& embedding, const DrawStore& narrow);

// M x N: the rows that project data onto the mode's components.
Matrix mode_filters(const Result& result);

// With this mode, and room for the rest.
Estimate estimate_like(const Matrix& mode);

// Reorders the draws.
void fill_entry(Estimate& estimate, Index row, Index column, std::span<double> draws);

// From one draw a row, and one entry a column.
void fill_row(Estimate& estimate, Index row, Matrix draws);

}  // namespace bayesjd::internal

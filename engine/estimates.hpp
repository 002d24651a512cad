// Posterior summaries of a model's draws.
#pragma once

#include "bayesjd/engine/draws.hpp"
#include "bayesjd/engine/storage/draw_store.hpp"

namespace bayesjd::internal {

// By the names of their fields.
using Estimates = std::map<std::string, Estimate>;

// The store must have its mode. Unless `mcse` is null, it gets each mean's Monte Carlo error.
Estimate estimate_field(const DrawStore& store, const Field& field, Matrix* mcse = nullptr);

// An estimate with this mode, and with room for the other figures.
Estimate estimate_like(const Matrix& mode);

// Summarises one entry from its draws, and reorders them.
void fill_entry(Estimate& estimate, Index row, Index column, std::span<double> draws);

// Summarises one row from `draws`, which has a row for each draw and a column for each entry.
void fill_row(Estimate& estimate, Index row, Matrix draws);

}  // namespace bayesjd::internal

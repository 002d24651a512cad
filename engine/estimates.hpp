// Posterior summaries of a model's draws.
#pragma once

#include "bayesjd/engine/draws.hpp"
#include "bayesjd/engine/storage/draw_store.hpp"

namespace bayesjd::internal {

// The keys are the fields' names.
using Estimates = std::map<std::string, Estimate>;

// The store's mode must be set. `mcse`, if not null, receives each mean's Monte Carlo error.
Estimate estimate_field(const DrawStore& store, const Field& field, Matrix* mcse = nullptr);

// Returns an estimate with this mode, whose other matrices have its shape and are yet to be filled.
Estimate estimate_like(const Matrix& mode);

Estimate transposed(const Estimate& estimate);

// Summarises one entry from its draws, which are reordered in the process.
void fill_entry(Estimate& estimate, Index row, Index column, std::span<double> draws);

// Summarises one row from `draws`, which has a row for each draw and a column for each entry.
void fill_row(Estimate& estimate, Index row, Matrix draws);

}  // namespace bayesjd::internal

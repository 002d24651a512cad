// Stacks of ready-made matrices.
#pragma once

#include "bayesjd/data/observations/observations.hpp"

namespace bayesjd::internal {

// Without a layout: by the shape, and by symmetry when K = N. Two axes hold matrices one under
// another.
Matrices to_matrices(const NumericArray& array, std::optional<Layout> layout);

// Those that cannot act on matrices.
void refuse_keys_of_samples(const DataConfig& data);

// All files, one after another, with rows and columns matched by name. The observations get those
// names and the notes. Errors name the file.
Matrices read_matrices(const DataConfig& data, Observations& observations);

}  // namespace bayesjd::internal

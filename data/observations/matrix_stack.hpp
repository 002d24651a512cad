// Stacks of ready-made matrices.
#pragma once

#include "bayesjd/data/observations/observations.hpp"

namespace bayesjd::internal {

// Splits an array into matrices. Without a layout, the shape decides which axis counts them, or
// symmetry does if K = N. An array with two axes holds the matrices one under another.
Matrices to_matrices(const NumericArray& array, std::optional<Layout> layout);

// Whether a table, or an array with two axes, holds symmetric matrices one under another.
bool holds_matrices(const FileContent& content);

// Returns the matrices of an array with two or three axes, or nothing if it holds epochs.
std::optional<Matrices> square_covariances(const NumericArray& array, std::optional<Layout> given);

// Throws if a config key is set that applies only to samples, not to matrices.
void refuse_keys_of_samples(const DataConfig& data);

// Reads the matrices of all files, and matches their rows and columns by name. The names and any
// notes go into `observations`. Error messages include the file's path.
// If `imaginary` is given and any file is complex, it receives the imaginary parts of all matrices.
Matrices read_matrices(const DataConfig& data, Observations& observations,
                       Matrices* imaginary = nullptr);

}  // namespace bayesjd::internal

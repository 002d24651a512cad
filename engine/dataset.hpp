// The matrices that a config's data section stands for.
#pragma once

#include "bayesjd/engine/config.hpp"
#include "bayesjd/io/array.hpp"

namespace bayesjd::internal {

struct Dataset {
  Matrices matrices;
  std::optional<Truth> truth;
};

// Without a layout: by the shape, and by symmetry when K = N.
Matrices to_matrices(const NumericArray& array, std::optional<Layout> layout);

// Errors name the data file.
Dataset load_dataset(const DataConfig& data);

}  // namespace bayesjd::internal

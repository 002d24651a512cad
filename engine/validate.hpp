// Refuses bad options and data before any work, by their config names.
#pragma once

#include "bayesjd/engine/options.hpp"

namespace bayesjd::internal {

void check_options(const Options& options);
void check_matrices(const Matrices& matrices);

// What can go wrong only between the two, each being fine alone.
void check_together(const Matrices& matrices, const Options& options);

// Rising, each once.
std::vector<Index> candidate_components(const ModelOptions& model, Index size);

}  // namespace bayesjd::internal

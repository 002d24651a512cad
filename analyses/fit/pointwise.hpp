// Each matrix's log-likelihood at stored draws, for cross-validation that leaves one matrix out.
// It costs about as much as the draws did, so it is computed only when it is asked for.
#pragma once

#include <map>

#include "bayesjd/samplers/options.hpp"

namespace bayesjd::internal {

// The draws of each stored field, by name, with one flattened draw in each row.
using FlatDraws = std::map<std::string, Eigen::Map<const RowMatrix>>;

// Returns draws x matrices, or no columns if the model cannot say. The matrices and the options are
// those that were fitted, and the draws are of the candidate with that key, in their coordinates.
Matrix pointwise_log_likelihoods(const Matrices& matrices, const Options& options, Index key,
                                 const FlatDraws& draws);

}  // namespace bayesjd::internal

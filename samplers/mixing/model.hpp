// The non-orthogonal model with a given M, as a candidate for the engine.
#pragma once

#include "bayesjd/engine/model.hpp"
#include "bayesjd/samplers/mixing/mode.hpp"

namespace bayesjd::internal {

std::vector<Quantity> mixing_quantities();

Arrays pack_mixing(const MixingMode& mode);
MixingState unpack_mixing(const Arrays& arrays);

// Scales each filter so that the pooled sample variance of its source is 1.
MixingState at_unit_variance(const MixingProblem& problem, const Array& pooling, MixingState state);

// The setup must outlive the model.
std::unique_ptr<Model> make_mixing_model(const MixingSetup& setup, Index components);

// Returns the start that one chain uses for every M. It is the mode for M = N, found from these
// filters, with the sources whose power varies most first.
Arrays common_mixing_start(const MixingProblem& problem, const Matrix& filters);

}  // namespace bayesjd::internal

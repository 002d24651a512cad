// One M of the non-orthogonal model, as the engine runs it.
#pragma once

#include "bayesjd/data/signals/whitening.hpp"
#include "bayesjd/diagnostics/convention.hpp"
#include "bayesjd/engine/model.hpp"
#include "bayesjd/samplers/mixing/mode.hpp"

namespace bayesjd::internal {

// What every M of one data set shares.
struct MixingSetup {
  MixingProblem problem;  // in sphered coordinates
  Whitening fitted;       // to those, from the coordinates of the fitted matrices,
  Whitening channels;     // and from the channels
  Array pooling;          // the matrices' weights in the pooled covariance
  double log_jacobian;    // what sphering adds to a log density
  Order order;
};

// The stop rule watches each source's root mean square variance, in place of all K.
std::vector<Quantity> mixing_quantities();

Arrays pack_mixing(const MixingMode& mode);
MixingState unpack_mixing(const Arrays& arrays);

// With each filter scaled so that the pooled sample variance of its source is 1.
MixingState at_unit_variance(const MixingProblem& problem, const Array& pooling, MixingState state);

// The setup must outlive the model.
std::unique_ptr<Model> make_mixing_model(const MixingSetup& setup, Index components);

// A chain's start for every M: the mode for M = N from a random basis, its most varying source
// first.
Arrays common_mixing_start(const MixingProblem& problem, Rng& rng);

}  // namespace bayesjd::internal

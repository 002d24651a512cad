// The non-orthogonal model at its mode, for checking a fit.
#pragma once

#include "bayesjd/samplers/mixing/model.hpp"
#include "bayesjd/samplers/mode_probe.hpp"

namespace bayesjd::internal {

// `testable` holds the sphered matrices for the likelihood ratio test, or is empty if their sample
// sizes are unknown or one is singular. It and the setup must outlive the probe.
std::unique_ptr<ModeProbe> make_mixing_probe(const MixingSetup& setup, const Matrices& testable,
                                             const Model& model, const Mode& mode);

}  // namespace bayesjd::internal

// The checks and resamples of the oblique model.
#pragma once

#include "bayesjd/samplers/mode_probe.hpp"
#include "bayesjd/samplers/oblique/record.hpp"

namespace bayesjd::internal {

// The setup and the model must outlive the probe.
std::unique_ptr<ModeProbe> make_oblique_probe(const ObliqueSetup& setup, const Model& model,
                                              const Mode& mode);

}  // namespace bayesjd::internal

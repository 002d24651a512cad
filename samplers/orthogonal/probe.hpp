// The orthogonal model at its mode, for checks and resamples.
#pragma once

#include "bayesjd/engine/model.hpp"
#include "bayesjd/samplers/mode_probe.hpp"
#include "bayesjd/samplers/orthogonal/family.hpp"

namespace bayesjd::internal {

// `freedom` holds each matrix's degrees of freedom, or is empty unless the likelihood is Wishart.
std::unique_ptr<ModeProbe> make_frame_probe(const Family& family, const Matrices& matrices,
                                            const Array& freedom, const Model& model,
                                            const Mode& mode);

}  // namespace bayesjd::internal

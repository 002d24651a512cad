// The posterior density of an orthonormal B, for bridge sampling.
#pragma once

#include "bayesjd/engine/model.hpp"
#include "bayesjd/samplers/orthogonal/family.hpp"

namespace bayesjd::internal {

// A point holds the coordinates of a chart around `mode`, and then the family's log scale if it has
// one.
std::unique_ptr<EvidenceTarget> make_frame_density(const Family& family, const Schema& schema,
                                                   const Matrix& mode);

}  // namespace bayesjd::internal

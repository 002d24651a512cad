// What the two kernels share: a draw as its record.
#pragma once

#include "bayesjd/engine/model.hpp"
#include "bayesjd/samplers/orthogonal/family.hpp"

namespace bayesjd::internal {

// Writes the stored fields, in the data's units.
void record_draw(const Family& family, const Schema& schema, const Eigen::Ref<const Matrix>& basis,
                 const Parameters& parameters, double log_likelihood, double* record);

}  // namespace bayesjd::internal

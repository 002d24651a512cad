// The files of projected data.
#pragma once

#include "bayesjd/analyses/common/projection.hpp"
#include "bayesjd/app/output/result_folder.hpp"

namespace bayesjd::internal {

void write_projection(const Projection& projection, const ResultFolder& folder);

std::string projection_csv(const Projection& projection);

// Estimates how many bytes `write_projection` writes.
double projection_bytes(const Projection& projection);

// A row that was dropped from the input is written as NaN.
void write_projection_npy(const Path& path, const Projection& projection, Durability durability);

}  // namespace bayesjd::internal

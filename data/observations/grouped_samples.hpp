// Tables whose rows are single samples, each of a group.
#pragma once

#include "bayesjd/data/observations/observations.hpp"

namespace bayesjd::internal {

// It names the file in its errors.
Observations read_grouped_samples(const DataConfig& data, Use use);

}  // namespace bayesjd::internal

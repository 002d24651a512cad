// Reads tables in which each row is one sample and belongs to a group.
#pragma once

#include "bayesjd/data/observations/observations.hpp"

namespace bayesjd::internal {

// Error messages include the file's path.
Observations read_grouped_samples(const DataConfig& data, Use use);

}  // namespace bayesjd::internal

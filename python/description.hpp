// What the Python package knows of its array, as `Source.description` in _data.py writes it.
#pragma once

#include "bayesjd/datasets/data_config.hpp"
#include "bayesjd/io/json.hpp"

namespace bayesjd::internal {

void read_description(const Json& description, DataConfig& data);

}  // namespace bayesjd::internal

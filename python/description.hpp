// What the Python package knows of its array, as `Source.description` in _source.py writes it.
#pragma once

#include "bayesjd/data/formats/json.hpp"
#include "bayesjd/data/observations/data_config.hpp"

namespace bayesjd::internal {

void read_description(const Json& description, DataConfig& data);

}  // namespace bayesjd::internal

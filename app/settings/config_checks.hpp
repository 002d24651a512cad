// What a config must satisfy beyond the types of its values.
#pragma once

#include "bayesjd/app/settings/config.hpp"

namespace bayesjd::internal {

// Checks each value's range, and that the values agree. `keys` are those an experiment may vary.
void check_config(const Config& config, const std::vector<std::string>& keys);

// Refuses a key that is set but that the analysis would ignore.
void check_keys_apply(const Config& config);

}  // namespace bayesjd::internal

// What a config must satisfy beyond the types of its values.
#pragma once

#include "bayesjd/app/settings/config.hpp"

namespace bayesjd::internal {

// The ranges of all values, and what they need of one another. An experiment may vary the `keys`.
void check_config(const Config& config, const std::vector<std::string>& keys);

// Refuses a key that is set but that the analysis would ignore.
void check_keys_apply(const Config& config);

}  // namespace bayesjd::internal

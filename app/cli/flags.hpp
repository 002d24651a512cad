// The command-line flags that stand for config keys.
#pragma once

#include <map>
#include <span>
#include <string>

#include "bayesjd/data/formats/json.hpp"

namespace bayesjd::cli {

struct Flag {
  const char* name;
  const char* key;
  const char* value;  // as the help shows it
  std::string help;
};

std::span<const Flag> config_flags();

// Overrides keys of `document` with the flags in `given`, which maps config keys to typed text.
void apply_flags(const std::map<std::string, std::string>& given, internal::Json& document);

}  // namespace bayesjd::cli

// The JSON documents of a result folder, as later commands read them.
#pragma once

#include "bayesjd/core/platform/files.hpp"
#include "bayesjd/data/formats/json.hpp"

namespace bayesjd::internal {

inline constexpr Index result_format_version = 1;
inline constexpr Index run_format_version = 1;

// Reads a stored JSON document, and refuses a newer format version. Errors name the file.
Json read_stored(const Path& path, Index newest_version);

}  // namespace bayesjd::internal

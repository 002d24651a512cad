// The JSON documents of a result folder, as later commands read them.
#pragma once

#include <array>

#include "bayesjd/core/platform/files.hpp"
#include "bayesjd/data/formats/json.hpp"

namespace bayesjd::internal {

inline constexpr Index result_format_version = 1;
inline constexpr Index run_format_version = 1;

// The estimates that may have a file under resamples/.
inline constexpr std::array resample_names = {"B", "eigenvalues", "filters", "patterns"};

// Reads a stored JSON document, and refuses a newer format version. Errors name the file.
Json read_stored(const Path& path, Index newest_version);

}  // namespace bayesjd::internal

// A stored result's draws, in the formats that Stan's tools and R's posterior read.
#pragma once

#include "bayesjd/core/platform/files.hpp"

namespace bayesjd::internal {

// Writes stan/chain_N.csv and draws.csv into `out` (default: export/). Returns that folder.
// With `robust` they hold the resamples, as one chain.
Path export_draws(const Path& result, const Path& out, bool replace, bool robust = false);

}  // namespace bayesjd::internal

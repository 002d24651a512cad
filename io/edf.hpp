// EDF and BDF, through EDFlib.
#pragma once

#include "bayesjd/io/files.hpp"
#include "bayesjd/io/table.hpp"

namespace bayesjd::internal {

// EDF, EDF+, BDF and BDF+, in physical units. Channels at another rate than the commonest are
// unusable.
Table read_edf(const Path& path);

}  // namespace bayesjd::internal

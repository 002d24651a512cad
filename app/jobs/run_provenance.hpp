// A run's files and settings, for its report.
#pragma once

#include "bayesjd/app/output/provenance.hpp"
#include "bayesjd/app/settings/config.hpp"

namespace bayesjd::internal {

// `source` is the config or the data file that the run was started with.
Provenance provenance_of(const Path& source, const Config& config);

}  // namespace bayesjd::internal

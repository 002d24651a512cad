// Moves a result's files into its folder. Whenever a kill or a loss of power comes, either the
// earlier result and its checkpoint are whole, or the new one is. The caller holds the folder's
// lock.
#pragma once

#include <vector>

#include "bayesjd/core/platform/files.hpp"

namespace bayesjd::internal {

// Relative to `folder`. The file that marks a whole result is the last, if it is there.
std::vector<Path> result_files_in(const Path& folder);

// Laid out as the result folder is. It may hold the finished run's checkpoint too.
Path staging_in(const Path& folder);

void publish_staged(const Path& folder);

// Whether a whole result still lies out of sight, because its publication was cut short.
bool has_cut_publication(const Path& folder);
void complete_publication(const Path& folder);

}  // namespace bayesjd::internal

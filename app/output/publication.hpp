// Moves a result's files into its folder. After a kill or a power cut at any moment, either the
// earlier result and its checkpoint are complete, or the new one is. The caller holds the lock.
#pragma once

#include <vector>

#include "bayesjd/core/platform/files.hpp"

namespace bayesjd::internal {

// Returns paths relative to `folder`. result.json or experiment.json, if present, comes last.
std::vector<Path> result_files_in(const Path& folder);

// The staging folder is laid out like the result folder, and may also hold the final checkpoint.
Path staging_in(const Path& folder);

void publish_staged(const Path& folder);

// Whether an interrupted publication has left a complete result in a hidden folder.
bool has_cut_publication(const Path& folder);
void complete_publication(const Path& folder);

}  // namespace bayesjd::internal

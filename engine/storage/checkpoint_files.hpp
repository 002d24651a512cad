// Where a result folder keeps its checkpoints. A run that is to replace another keeps its own in
// checkpoint/next/ until it ends, so that it can fail without harm to the earlier one.
#pragma once

#include <optional>
#include <set>

#include "bayesjd/core/platform/files.hpp"

namespace bayesjd::internal {

inline constexpr const char* checkpoint_state_name = "state.bin";

// That of the only run, or of the one that is being replaced.
Path main_checkpoint(const Path& result_folder);

// That of the run that began last.
std::optional<Path> latest_checkpoint(const Path& result_folder);

Path place_for_new_checkpoint(const Path& result_folder);

// Removes a checkpoint's files but those named, and then the folder if it is empty. Files that no
// checkpoint writes are left alone.
void prune_checkpoint(const Path& checkpoint, const std::set<Path>& kept = {});

// Both of them. `kept` is of the main one.
void prune_checkpoints(const Path& result_folder, const std::set<Path>& kept = {});

}  // namespace bayesjd::internal

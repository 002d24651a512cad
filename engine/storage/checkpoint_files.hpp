// Where a result folder keeps its checkpoints. A run that will replace another writes its own to
// checkpoint/next/ until it ends, so that a failure leaves the earlier run intact.
#pragma once

#include <optional>
#include <set>

#include "bayesjd/core/platform/files.hpp"

namespace bayesjd::internal {

inline constexpr const char* checkpoint_state_name = "state.bin";

// Returns checkpoint/, which belongs to the only run, or to the run that is being replaced.
Path main_checkpoint(const Path& result_folder);

// Returns the checkpoint folder of the run that began last, if there is one.
std::optional<Path> latest_checkpoint(const Path& result_folder);

Path place_for_new_checkpoint(const Path& result_folder);

// Removes a checkpoint's files except `kept`, and then the folder if it is empty. Files with names
// that a checkpoint never uses are left alone.
void prune_checkpoint(const Path& checkpoint, const std::set<Path>& kept = {});

// Prunes both checkpoint folders. `kept` applies to the main one.
void prune_checkpoints(const Path& result_folder, const std::set<Path>& kept = {});

}  // namespace bayesjd::internal

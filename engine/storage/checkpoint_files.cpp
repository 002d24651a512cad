#include "bayesjd/engine/storage/checkpoint_files.hpp"

#include <fnmatch.h>
#include <unistd.h>

namespace bayesjd::internal {
namespace {

Path next_checkpoint(const Path& result_folder) {
  return main_checkpoint(result_folder) / "next";
}

}  // namespace

Path main_checkpoint(const Path& result_folder) {
  return result_folder / "checkpoint";
}

std::optional<Path> latest_checkpoint(const Path& result_folder) {
  std::error_code absent;
  for (const Path& checkpoint : {next_checkpoint(result_folder), main_checkpoint(result_folder)}) {
    if (std::filesystem::exists(checkpoint / checkpoint_state_name, absent)) return checkpoint;
  }
  return {};
}

Path place_for_new_checkpoint(const Path& result_folder) {
  return latest_checkpoint(result_folder) ? next_checkpoint(result_folder)
                                          : main_checkpoint(result_folder);
}

void prune_checkpoint(const Path& checkpoint, const std::set<Path>& kept) {
  std::error_code absent;
  if (!std::filesystem::is_directory(checkpoint, absent)) return;
  // The state file is removed first, since it refers to the other files.
  if (!kept.contains(checkpoint_state_name) &&
      std::filesystem::remove(checkpoint / checkpoint_state_name))
    sync_to_disk(checkpoint);
  for (const auto& entry : std::filesystem::directory_iterator(checkpoint)) {
    const Path name = entry.path().filename();
    const auto matches = [&](const char* pattern) {
      return fnmatch(pattern, name.c_str(), 0) == 0;
    };
    if (!kept.contains(name) && (matches("draws-*.bin") || matches(".*.part")))
      std::filesystem::remove(entry.path());
  }
  if (kept.empty()) rmdir(checkpoint.c_str());
}

void prune_checkpoints(const Path& result_folder, const std::set<Path>& kept) {
  prune_checkpoint(next_checkpoint(result_folder));
  prune_checkpoint(main_checkpoint(result_folder), kept);
}

}  // namespace bayesjd::internal

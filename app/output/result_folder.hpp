// The folder that a result goes to.
#pragma once

#include <memory>
#include <vector>

#include "bayesjd/core/platform/lock.hpp"

namespace bayesjd::internal {

[[noreturn]] void refuse_folder(const Path& path, const std::error_code& error);

// Takes the lock of that name in the folder, or refuses because another writer has it.
std::unique_ptr<FileLock> lock_folder(const Path& folder, const std::string& name);

// Finishes publishing a result whose run was killed while doing so. Call it before reading one.
void settle_folder(const Path& folder);

// A folder has one writer at a time. Files are staged in a hidden folder and published together, so
// a failed run leaves an earlier result intact. Files that bayesjd did not write are never touched.
class ResultFolder {
 public:
  // An empty `path` makes a new folder under results/, named after `label` and the time. Refuses a
  // folder that cannot be written, or that holds a result unless `replace` is set.
  ResultFolder(const Path& path, const std::string& label, bool replace);
  ResultFolder(const ResultFolder&) = delete;
  ResultFolder& operator=(const ResultFolder&) = delete;
  ~ResultFolder();

  const Path& path() const { return path_; }

  // Where to write the file that will be published as `name`, one of the result's known files
  // or its checkpoint's state. It need not be synced.
  Path stage(const std::string& name) const;

  void publish();

 private:
  Path path_;
  Path staging_;
  std::unique_ptr<FileLock> lock_;
  std::vector<Path> created_;
};

}  // namespace bayesjd::internal

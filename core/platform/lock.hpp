// One writer at a time, across processes.
#pragma once

#include "bayesjd/core/platform/files.hpp"

namespace bayesjd::internal {

// The kernel drops the lock when its process dies, so a killed run blocks nobody.
class FileLock {
 public:
  enum class Wait { no, yes };

  // Throws std::system_error if the file cannot be made.
  FileLock(Path path, Wait wait);
  FileLock(const FileLock&) = delete;
  FileLock& operator=(const FileLock&) = delete;
  ~FileLock();

  bool held() const { return descriptor_ >= 0; }

  // Some network file systems have no locks. It then counts as held, and this is their error.
  std::error_code unsupported() const { return unsupported_; }

 private:
  Path path_;
  int descriptor_ = -1;
  std::error_code unsupported_;
};

}  // namespace bayesjd::internal

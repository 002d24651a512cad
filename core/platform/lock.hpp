// A file lock that lets only one process write at a time.
#pragma once

#include "bayesjd/core/platform/files.hpp"

namespace bayesjd::internal {

// The operating system drops the lock when its process dies, so a killed run blocks nobody.
class FileLock {
 public:
  enum class Wait { no, yes };

  // Throws std::system_error if the file cannot be made.
  FileLock(Path path, Wait wait);
  FileLock(const FileLock&) = delete;
  FileLock& operator=(const FileLock&) = delete;
  ~FileLock();

  bool held() const { return descriptor_ >= 0; }

  // On a file system without locks, `held` is true anyway and this returns the system's error.
  std::error_code unsupported() const { return unsupported_; }

 private:
  Path path_;
  int descriptor_ = -1;
  std::error_code unsupported_;
};

}  // namespace bayesjd::internal

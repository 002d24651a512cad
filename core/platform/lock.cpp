#include "bayesjd/core/platform/lock.hpp"

#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <system_error>
#include <utility>

namespace bayesjd::internal {

FileLock::FileLock(Path path, Wait wait) : path_(std::move(path)) {
  for (;;) {
    descriptor_ = open(path_.c_str(), O_RDWR | O_CREAT | O_CLOEXEC, 0666);
    if (descriptor_ < 0) throw std::system_error(errno, std::generic_category());
    const int error =
        flock(descriptor_, wait == Wait::yes ? LOCK_EX : LOCK_EX | LOCK_NB) == 0 ? 0 : errno;
    // The previous holder may have removed the file after we opened it. If so, we try again.
    struct stat mine {};
    struct stat named {};
    const bool current = fstat(descriptor_, &mine) == 0 && stat(path_.c_str(), &named) == 0 &&
                         mine.st_ino == named.st_ino;
    if (error != EWOULDBLOCK && error != EINTR && (current || error != 0)) {
      unsupported_ = {error, std::generic_category()};
      return;
    }
    close(std::exchange(descriptor_, -1));
    if (error == EWOULDBLOCK) return;
  }
}

FileLock::~FileLock() {
  if (!held()) return;
  unlink(path_.c_str());
  close(descriptor_);
}

}  // namespace bayesjd::internal

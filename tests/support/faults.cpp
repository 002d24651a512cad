// Linked into a copy of the program, where it stands between it and the file system. Each call that
// changes the disk is a step. The environment says what happens:
//
//   FAULT_LOG=FILE     every step is appended to FILE, as its name and its paths with tabs between
//   FAULT_KILL_AT=N    SIGKILL comes in place of step N, counted from 1; a write is left half done
//   FAULT_NO_LOCKS=1   flock fails, as on some network file systems
#include <fcntl.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <array>
#include <atomic>
#include <cerrno>
#include <csignal>
#include <cstdlib>
#include <string>

namespace {

std::string link_target(const std::string& link) {
  std::array<char, 4096> target{};
  return readlink(link.c_str(), target.data(), target.size() - 1) > 0 ? target.data() : "";
}

std::string path_of(int descriptor) {
  return link_target("/proc/self/fd/" + std::to_string(descriptor));
}

std::string whole_path(const char* path) {
  return path[0] == '/' ? path : link_target("/proc/self/cwd") + '/' + path;
}

// Whether the process is to die now.
bool take_step(const std::string& line) {
  static std::atomic<long> steps = 0;
  if (const char* name = std::getenv("FAULT_LOG")) {
    static const int log = open(name, O_WRONLY | O_CREAT | O_TRUNC | O_APPEND, 0666);
    syscall(SYS_write, log, (line + '\n').c_str(), line.size() + 1);
  }
  const char* last = std::getenv("FAULT_KILL_AT");
  return last && ++steps >= std::strtol(last, nullptr, 10);
}

void step(const std::string& line) {
  if (take_step(line)) raise(SIGKILL);
}

}  // namespace

// NOLINTBEGIN(readability-inconsistent-declaration-parameter-name)
extern "C" {

ssize_t write(int descriptor, const void* bytes, size_t count) {
  const bool dies = descriptor > STDERR_FILENO && take_step("write\t" + path_of(descriptor));
  const ssize_t written = syscall(SYS_write, descriptor, bytes, dies ? count / 2 : count);
  if (dies) raise(SIGKILL);
  return written;
}

// The power never really fails here, so the wait is saved.
int fsync(int descriptor) {
  step("sync\t" + path_of(descriptor));
  return 0;
}

int rename(const char* from, const char* to) noexcept {
  step("rename\t" + whole_path(from) + '\t' + whole_path(to));
  return static_cast<int>(syscall(SYS_renameat2, AT_FDCWD, from, AT_FDCWD, to, 0));
}

int mkdir(const char* path, mode_t mode) noexcept {
  step("mkdir\t" + whole_path(path));
  return static_cast<int>(syscall(SYS_mkdirat, AT_FDCWD, path, mode));
}

int remove(const char* path) noexcept {
  if (access(path, F_OK) == 0) step("remove\t" + whole_path(path));
  return unlink(path) == 0 || (errno == EISDIR && rmdir(path) == 0) ? 0 : -1;
}

#pragma GCC diagnostic ignored "-Wshadow"  // the C library has a struct of this name too
int flock(int descriptor, int operation) noexcept {
  if (!std::getenv("FAULT_NO_LOCKS"))
    return static_cast<int>(syscall(SYS_flock, descriptor, operation));
  errno = ENOLCK;
  return -1;
}
}
// NOLINTEND(readability-inconsistent-declaration-parameter-name)

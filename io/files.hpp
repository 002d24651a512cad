// Reading whole files, and writing them so that a reader never sees half of one.
#pragma once

#include <cstdint>
#include <filesystem>
#include <string>
#include <string_view>

namespace bayesjd::internal {

using Path = std::filesystem::path;

// Refuses anything but a regular file of at most `limit` bytes. The message leaves out the path.
std::string read_file(const Path& path, std::uintmax_t limit);

// Its first `count` bytes, or fewer.
std::string read_start(const Path& path, std::uintmax_t count);

// What a committed file survives: the death of the process, or also a loss of power.
enum class Durability { process, disk };

// Written under a temporary name, and renamed by `commit`. Without that, nothing is left.
class AtomicFile {
 public:
  explicit AtomicFile(Path path);
  AtomicFile(const AtomicFile&) = delete;
  AtomicFile& operator=(const AtomicFile&) = delete;
  ~AtomicFile();

  void write(std::string_view bytes);
  void commit(Durability durability = Durability::process);

 private:
  void write_through(std::string_view bytes) const;
  [[noreturn]] void fail() const;

  Path path_;
  Path temporary_;
  int descriptor_;
  std::string buffer_;
};

void write_file(const Path& path, std::string_view bytes);

}  // namespace bayesjd::internal

// Reading whole files, and writing them so that a reader never sees half of one.
#pragma once

#include <cstdint>
#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

namespace bayesjd::internal {

using Path = std::filesystem::path;

// Refuses anything but a regular file of at most `limit` bytes. The message leaves out the path.
std::uintmax_t checked_size(const Path& path, std::uintmax_t limit);
std::string read_file(const Path& path, std::uintmax_t limit);

// A binary file of samples, of up to `max_samples_bytes`.
std::string read_samples_file(const Path& path);

// The file that a header names. It lies in the header's folder: under that name in any letter case,
// or else under the header's own name, as when both were renamed.
Path file_beside(const Path& header, std::string_view name, std::vector<std::string>& notes);

// Its first `count` bytes, or fewer.
std::string read_start(const Path& path, std::uintmax_t count);

[[noreturn]] void fail_to_write(const Path& path, const std::error_code& cause);

// Returns once a file's content, or a folder's list of names, would survive a loss of power.
void sync_to_disk(const Path& path);

// Makes the folder and its parents, so that they survive it too. Returns whether it was new.
bool make_folders(const Path& folder, std::error_code& error);
void make_folders(const Path& folder);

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
  void commit(Durability durability);

 private:
  void write_through(std::string_view bytes);

  Path path_;
  Path temporary_;
  int descriptor_;
  std::string buffer_;
  std::size_t unsent_ = 0;  // bytes that the disk has not been asked to take
};

void write_file(const Path& path, std::string_view bytes,
                Durability durability = Durability::process);

}  // namespace bayesjd::internal

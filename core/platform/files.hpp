// Reading whole files, and writing them so that a reader never sees half of one.
#pragma once

#include <cstdint>
#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

namespace bayesjd::internal {

using Path = std::filesystem::path;

// Throws unless `path` is a regular file of 1 to `limit` bytes. The message leaves out the path.
std::uintmax_t checked_size(const Path& path, std::uintmax_t limit);
std::string read_file(const Path& path, std::uintmax_t limit);

// Reads a binary file of samples, which may have up to `max_samples_bytes()` bytes.
std::string read_samples_file(const Path& path);

// Finds the file that a header refers to as `name`, in the header's folder and in any letter case.
// If it is missing, the header's own base name is tried, since users often rename both files.
Path file_beside(const Path& header, std::string_view name, std::vector<std::string>& notes);

// Returns the first `count` bytes of the file, or the whole of a shorter file.
std::string read_start(const Path& path, std::uintmax_t count);

[[noreturn]] void fail_to_write(const Path& path, const std::error_code& cause);

// Returns once a file's content, or a folder's list of names, would survive a loss of power.
void sync_to_disk(const Path& path);

// Creates the folder and its parents, and syncs them to disk. Returns whether the folder is new.
bool make_folders(const Path& folder, std::error_code& error);
void make_folders(const Path& folder);

// Whether a committed file must survive only the death of the process, or also a loss of power.
enum class Durability { process, disk };

// Writes under a temporary name, which `commit` renames. A file that is not committed is removed.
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
  std::size_t unsent_ = 0;  // bytes written since the last request to flush to disk
};

void write_file(const Path& path, std::string_view bytes,
                Durability durability = Durability::process);

}  // namespace bayesjd::internal

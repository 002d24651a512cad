#include "bayesjd/core/platform/files.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <atomic>
#include <cerrno>
#include <fstream>
#include <random>
#include <system_error>
#include <utility>

#include "bayesjd/core/message.hpp"
#include "bayesjd/core/platform/interrupt.hpp"
#include "bayesjd/core/platform/limits.hpp"
#include "bayesjd/core/platform/system.hpp"

namespace bayesjd::internal {

namespace {

// The name is random because machines that share a folder can have the same process ids.
std::string unique_part_name() {
  static std::atomic<std::uint64_t> next = std::uint64_t{std::random_device()()} << 32;
  return text('.', &std::hex, next++, ".part");
}

std::uintmax_t regular_file_size(const Path& path) {
  std::error_code error;
  const auto status = std::filesystem::status(path, error);
  if (error) refuse("cannot be opened (", error.message(), "); check the path");
  if (!std::filesystem::is_regular_file(status)) {
    refuse(std::filesystem::is_directory(status) ? "is a folder" : "is not a regular file",
           "; give the path of a file");
  }
  const std::uintmax_t size = std::filesystem::file_size(path);
  if (size == 0) refuse("is empty; save or copy it again");
  return size;
}

std::error_code last_error() {
  return {errno, std::generic_category()};
}

// Some file systems cannot sync, especially folders. That counts as success.
bool synced(int descriptor) {
  return flush_to_disk(descriptor) || errno == EINVAL || errno == ENOTSUP || errno == ENOSYS;
}

}  // namespace

std::uintmax_t checked_size(const Path& path, std::uintmax_t limit) {
  const std::uintmax_t size = regular_file_size(path);
  if (size > limit)
    refuse("has ", size, " bytes, over the limit of ", limit >> 20, " MiB; use a smaller file");
  return size;
}

std::string read_file(const Path& path, std::uintmax_t limit) {
  return read_start(path, checked_size(path, limit));
}

std::string read_samples_file(const Path& path) {
  return read_file(path, max_samples_bytes());
}

Path file_beside(const Path& header, std::string_view name, std::vector<std::string>& notes) {
  const Path named = name.substr(name.find_last_of("/\\") + 1);
  const Path folder = header.has_parent_path() ? header.parent_path() : ".";
  std::error_code error;
  const auto find = [&](const Path& wanted) -> Path {
    if (std::filesystem::is_regular_file(folder / wanted, error)) return folder / wanted;
    for (const auto& entry : std::filesystem::directory_iterator(folder, error)) {
      if (lower_case(entry.path().filename().string()) == lower_case(wanted.string()) &&
          entry.is_regular_file(error))
        return entry.path();
    }
    return {};
  };
  if (Path found = find(named); !found.empty()) return found;
  Path renamed = find(header.filename().replace_extension(named.extension()));
  if (renamed.empty() || renamed.filename() == header.filename())
    refuse("needs the file ", in_quotes(named.string()),
           ", which is missing; copy it into the same folder");
  notes.push_back(text("The file ", in_quotes(named.string()), " is missing, so ",
                       in_quotes(renamed.filename().string()), " was read in its place."));
  return renamed;
}

std::string read_start(const Path& path, std::uintmax_t count) {
  const std::uintmax_t size = std::min(regular_file_size(path), count);
  std::ifstream stream(path, std::ios::binary);
  std::string bytes(size, '\0');
  if (!stream.read(bytes.data(), static_cast<std::streamsize>(size))) {
    refuse("cannot be read (", std::generic_category().message(errno), "); check its permissions");
  }
  return bytes;
}

void fail_to_write(const Path& path, const std::error_code& cause) {
  throw std::runtime_error(text(path.string(), ": cannot be written (", cause.message(),
                                "); free some space, or choose another folder with --out"));
}

void sync_to_disk(const Path& path) {
  const int descriptor = open(path.empty() ? "." : path.c_str(), O_RDONLY | O_CLOEXEC);
  if (descriptor < 0 && errno == EACCES) return;  // a folder may be writable but not readable
  const std::error_code error =
      descriptor >= 0 && synced(descriptor) ? std::error_code() : last_error();
  if (descriptor >= 0) close(descriptor);
  if (error) fail_to_write(path, error);
}

bool make_folders(const Path& folder, std::error_code& error) {
  std::vector<Path> missing;
  for (Path part = folder; !part.empty() && !std::filesystem::exists(part, error) && !error;
       part = part.parent_path())
    missing.push_back(part);
  if (!std::filesystem::create_directories(folder, error)) return false;
  for (const Path& part : missing) sync_to_disk(part.parent_path());
  return true;
}

void make_folders(const Path& folder) {
  std::error_code error;
  make_folders(folder, error);
  if (error) fail_to_write(folder, error);
}

AtomicFile::AtomicFile(Path path)
    : path_(std::move(path)),
      temporary_(path_.parent_path() / unique_part_name()),
      descriptor_(open(temporary_.c_str(), O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0666)) {
  if (descriptor_ < 0) fail_to_write(path_, last_error());
}

AtomicFile::~AtomicFile() {
  if (descriptor_ >= 0) close(descriptor_);
  if (!temporary_.empty()) unlink(temporary_.c_str());
}

void AtomicFile::write(std::string_view bytes) {
  constexpr std::size_t buffer_size = 1 << 18;
  if (buffer_.size() + bytes.size() > buffer_size) {
    write_through(buffer_);
    buffer_.clear();
  }
  if (bytes.size() > buffer_size) return write_through(bytes);
  buffer_ += bytes;
}

void AtomicFile::write_through(std::string_view bytes) {
  constexpr std::size_t step = 8 << 20;
  while (!bytes.empty()) {
    poll_interrupt();
    const ssize_t written = ::write(descriptor_, bytes.data(), std::min(bytes.size(), step));
    if (written < 0 && errno != EINTR) fail_to_write(path_, last_error());
    if (written <= 0) continue;
    bytes.remove_prefix(static_cast<std::size_t>(written));
    unsent_ += static_cast<std::size_t>(written);
    if (unsent_ < step) continue;
    start_writeback(descriptor_);
    unsent_ = 0;
  }
}

void AtomicFile::commit(Durability durability) {
  write_through(buffer_);
  start_writeback(descriptor_);
  if ((durability == Durability::disk && !synced(descriptor_)) ||
      close(std::exchange(descriptor_, -1)) != 0 || rename(temporary_.c_str(), path_.c_str()) != 0)
    fail_to_write(path_, last_error());
  temporary_.clear();
  if (durability == Durability::disk) sync_to_disk(path_.parent_path());
}

void write_file(const Path& path, std::string_view bytes, Durability durability) {
  AtomicFile file(path);
  file.write(bytes);
  file.commit(durability);
}

}  // namespace bayesjd::internal

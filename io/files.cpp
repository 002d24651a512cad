#include "bayesjd/io/files.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <atomic>
#include <cerrno>
#include <fstream>
#include <random>
#include <system_error>
#include <utility>

#include "bayesjd/core/interrupt.hpp"
#include "bayesjd/core/message.hpp"

namespace bayesjd::internal {

namespace {

// Process numbers repeat between the machines that share a folder.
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

}  // namespace

std::string read_file(const Path& path, std::uintmax_t limit) {
  const std::uintmax_t size = regular_file_size(path);
  if (size > limit)
    refuse("has ", size, " bytes, over the limit of ", limit >> 20, " MiB; use a smaller file");
  return read_start(path, size);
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

AtomicFile::AtomicFile(Path path)
    : path_(std::move(path)),
      temporary_(path_.parent_path() / unique_part_name()),
      descriptor_(open(temporary_.c_str(), O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0666)) {
  if (descriptor_ < 0) fail();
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

void AtomicFile::write_through(std::string_view bytes) const {
  while (!bytes.empty()) {
    poll_interrupt();
    const ssize_t written = ::write(descriptor_, bytes.data(), bytes.size());
    if (written < 0 && errno != EINTR) fail();
    if (written > 0) bytes.remove_prefix(static_cast<std::size_t>(written));
  }
}

void AtomicFile::commit(Durability durability) {
  write_through(buffer_);
  if (durability == Durability::disk && fdatasync(descriptor_) != 0 && errno != EINVAL) fail();
  if (close(std::exchange(descriptor_, -1)) != 0 || rename(temporary_.c_str(), path_.c_str()) != 0)
    fail();
  temporary_.clear();
}

void AtomicFile::fail() const {
  const std::string cause = std::generic_category().message(errno);
  throw std::runtime_error(text(path_.string(), ": cannot be written (", cause,
                                "); free some space, or choose another folder with --out"));
}

void write_file(const Path& path, std::string_view bytes) {
  AtomicFile file(path);
  file.write(bytes);
  file.commit();
}

}  // namespace bayesjd::internal

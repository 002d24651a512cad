// Zip archives, through libzip.
#pragma once

#include <memory>
#include <vector>

#include "bayesjd/core/platform/files.hpp"

struct zip;

namespace bayesjd::internal {

class ZipArchive {
 public:
  explicit ZipArchive(const Path& path);

  std::vector<std::string> members() const;

  // Returns the size that the archive states, which may be wrong.
  std::uintmax_t unpacked_size(const std::string& member) const;

  // Returns up to `count` bytes of the member. The checksum is tested only if that is all of it.
  std::string read_start(const std::string& member, std::uintmax_t count) const;

  // Throws if the member's real size differs from the stated one.
  std::string read(const std::string& member) const;

 private:
  std::shared_ptr<zip> archive_;
};

}  // namespace bayesjd::internal

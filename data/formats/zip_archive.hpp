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

  // As the archive states it.
  std::uintmax_t unpacked_size(const std::string& member) const;

  // Its first `count` bytes, or fewer. The checksum is tested only if they are all of it.
  std::string read_start(const std::string& member, std::uintmax_t count) const;

  // Refuses a member that is longer than stated.
  std::string read(const std::string& member) const;

 private:
  std::shared_ptr<zip> archive_;
};

}  // namespace bayesjd::internal

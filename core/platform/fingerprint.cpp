#include "bayesjd/core/platform/fingerprint.hpp"

#include <xxhash.h>

#include <fstream>

#include "bayesjd/core/platform/interrupt.hpp"

namespace bayesjd::internal {

std::uint64_t fingerprint(std::string_view bytes, std::uint64_t before) {
  return XXH3_64bits_withSeed(bytes.data(), bytes.size(), before);
}

std::uint64_t fingerprint_file(const Path& path, std::uint64_t before) {
  read_start(path, 1);  // throws a clear error if the file cannot be read
  std::string block(std::size_t{1} << 16, '\0');
  std::ifstream stream(path, std::ios::binary);
  while (stream.read(block.data(), std::ssize(block)).gcount() > 0) {
    poll_interrupt();
    before = fingerprint({block.data(), static_cast<std::size_t>(stream.gcount())}, before);
  }
  return before;
}

}  // namespace bayesjd::internal

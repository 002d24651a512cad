// 64-bit XXH3 hashes, to notice changed data and damaged files.
#pragma once

#include <cstdint>
#include <span>

#include "bayesjd/core/platform/files.hpp"

namespace bayesjd::internal {

// To hash several pieces together, pass the hash of the earlier ones as `before`.
std::uint64_t fingerprint(std::string_view bytes, std::uint64_t before = 0);
std::uint64_t fingerprint_file(const Path& path, std::uint64_t before = 0);

inline std::string_view bytes_of(std::span<const double> values) {
  return {reinterpret_cast<const char*>(values.data()), values.size_bytes()};
}

}  // namespace bayesjd::internal

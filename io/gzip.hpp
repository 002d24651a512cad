// Files that gzip has packed, through zlib.
#pragma once

#include "bayesjd/io/files.hpp"

namespace bayesjd::internal {

inline constexpr std::string_view gzip_magic = "\x1f\x8b\x08";

// Refuses more than `limit` unpacked bytes before it holds any.
std::string gunzip(std::string_view packed, std::uintmax_t limit);

// Its first 256 KiB, or what there is of them.
std::string gunzip_start(std::string_view packed);

}  // namespace bayesjd::internal

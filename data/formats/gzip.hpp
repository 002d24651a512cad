// Files that gzip has packed, and zlib streams.
#pragma once

#include "bayesjd/core/platform/files.hpp"

namespace bayesjd::internal {

inline constexpr std::string_view gzip_magic = "\x1f\x8b\x08";

// Checks that the data unpacks to at most `limit` bytes before it allocates memory for them.
std::string gunzip(std::string_view packed, std::uintmax_t limit);

// Unpacks at least the first `count` bytes of gzip or zlib data, or all of it if it is shorter.
std::string inflate_start(std::string_view packed, std::size_t count);

// Unpacks a stream of at most `size` bytes. Some versions of MATLAB omit the end marker, so that is
// not required once `size` bytes have been read.
std::string inflate_up_to(std::string_view packed, std::size_t size);

}  // namespace bayesjd::internal

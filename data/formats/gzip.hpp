// Files that gzip has packed, and zlib streams.
#pragma once

#include "bayesjd/core/platform/files.hpp"

namespace bayesjd::internal {

inline constexpr std::string_view gzip_magic = "\x1f\x8b\x08";

// Refuses more than `limit` unpacked bytes before it holds any.
std::string gunzip(std::string_view packed, std::uintmax_t limit);

// The first `count` bytes of either kind, or what there is of them.
std::string inflate_start(std::string_view packed, std::size_t count);

// One zlib stream of at most `size` bytes. Some versions of MATLAB leave its end off, so a stream
// that has all of them needs none.
std::string inflate_up_to(std::string_view packed, std::size_t size);

}  // namespace bayesjd::internal

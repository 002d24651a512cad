#include "bayesjd/io/gzip.hpp"

#define ZLIB_CONST
#include <zlib.h>

#include <algorithm>
#include <memory>
#include <vector>

#include "bayesjd/core/message.hpp"

namespace bayesjd::internal {
namespace {

// Calls take(bytes) for each piece, until that returns false. A file may hold several members, one
// after another.
template <typename Take>
void inflate_pieces(std::string_view packed, const Take& take) {
  constexpr int gzip_window = 16 + MAX_WBITS;
  z_stream stream{};
  if (inflateInit2(&stream, gzip_window) != Z_OK) throw std::bad_alloc();
  const std::unique_ptr<z_stream, decltype(&inflateEnd)> closer(&stream, inflateEnd);
  std::vector<char> buffer(1 << 18);
  while (true) {
    const auto offered = static_cast<uInt>(std::min<std::size_t>(packed.size(), 1 << 30));
    stream.next_in = reinterpret_cast<const Bytef*>(packed.data());
    stream.avail_in = offered;
    stream.next_out = reinterpret_cast<Bytef*>(buffer.data());
    stream.avail_out = static_cast<uInt>(buffer.size());
    const int status = inflate(&stream, Z_NO_FLUSH);
    packed.remove_prefix(offered - stream.avail_in);
    if (status == Z_BUF_ERROR) refuse("is truncated: its gzip data ends early; copy it again");
    if (status != Z_OK && status != Z_STREAM_END)
      refuse("has damaged gzip data (", stream.msg ? stream.msg : "no cause", "); copy it again");
    if (!take(std::string_view(buffer.data(), buffer.size() - stream.avail_out))) return;
    if (status == Z_OK) continue;
    if (packed.find_first_not_of('\0') == std::string_view::npos) return;
    inflateReset(&stream);
  }
}

}  // namespace

std::string gunzip(std::string_view packed, std::uintmax_t limit) {
  std::size_t size = 0;  // the file's own figure is only right up to 4 GiB, and for one member
  inflate_pieces(packed, [&](std::string_view piece) {
    if ((size += piece.size()) > limit)
      refuse("unpacks to over the limit of ", limit >> 20, " MiB; use a smaller file");
    return true;
  });
  if (size == 0) refuse("unpacks to nothing; save or copy it again");
  std::string bytes;
  bytes.reserve(size);
  inflate_pieces(packed, [&](std::string_view piece) {
    bytes += piece;
    return true;
  });
  return bytes;
}

std::string gunzip_start(std::string_view packed) {
  std::string bytes;
  inflate_pieces(packed, [&](std::string_view piece) { return (bytes = piece).empty(); });
  return bytes;
}

}  // namespace bayesjd::internal

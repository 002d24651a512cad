#include "bayesjd/data/formats/gzip.hpp"

#define ZLIB_CONST
#include <zlib.h>

#include <algorithm>
#include <memory>
#include <vector>

#include "bayesjd/core/message.hpp"

namespace bayesjd::internal {
namespace {

constexpr std::size_t piece_bytes = 1 << 18;

// Unpacks piece by piece, and calls take(bytes) on each until that returns false. Returns false if
// the data is truncated. A gzip file may hold several members, one after another.
template <typename Take>
bool inflate_pieces(std::string_view packed, std::size_t piece, const Take& take) {
  constexpr int either_header = 32 + MAX_WBITS;
  const bool has_members = packed.starts_with(gzip_magic);
  z_stream stream{};
  if (inflateInit2(&stream, either_header) != Z_OK) throw std::bad_alloc();
  const std::unique_ptr<z_stream, decltype(&inflateEnd)> closer(&stream, inflateEnd);
  std::vector<char> buffer(std::min(piece, piece_bytes));
  while (true) {
    const auto offered = static_cast<uInt>(std::min<std::size_t>(packed.size(), 1 << 30));
    stream.next_in = reinterpret_cast<const Bytef*>(packed.data());
    stream.avail_in = offered;
    stream.next_out = reinterpret_cast<Bytef*>(buffer.data());
    stream.avail_out = static_cast<uInt>(buffer.size());
    const int status = inflate(&stream, Z_NO_FLUSH);
    packed.remove_prefix(offered - stream.avail_in);
    if (status == Z_BUF_ERROR) return false;
    if (status != Z_OK && status != Z_STREAM_END)
      refuse("has damaged packed data (", stream.msg ? stream.msg : "no cause", "); copy it again");
    if (!take(std::string_view(buffer.data(), buffer.size() - stream.avail_out))) return true;
    if (status == Z_OK) continue;
    if (!has_members || packed.find_first_not_of('\0') == std::string_view::npos) return true;
    inflateReset(&stream);
  }
}

[[noreturn]] void refuse_early_end() {
  refuse("is truncated: its packed data ends early; copy it again");
}

}  // namespace

std::string gunzip(std::string_view packed, std::uintmax_t limit) {
  std::size_t size = 0;  // counted, as gzip's size field fails above 4 GiB or with several members
  const bool whole = inflate_pieces(packed, piece_bytes, [&](std::string_view piece) {
    if ((size += piece.size()) > limit)
      refuse("unpacks to over the limit of ", limit >> 20, " MiB; use a smaller file");
    return true;
  });
  if (!whole) refuse_early_end();
  if (size == 0) refuse("unpacks to nothing; save or copy it again");
  return inflate_up_to(packed, size);
}

std::string inflate_start(std::string_view packed, std::size_t count) {
  std::string bytes;
  inflate_pieces(packed, count,
                 [&](std::string_view piece) { return (bytes += piece).size() < count; });
  return bytes;
}

std::string inflate_up_to(std::string_view packed, std::size_t size) {
  constexpr std::size_t best_ratio = 1032;
  std::string bytes;
  bytes.reserve(std::min(size, best_ratio * packed.size()));
  const bool whole = inflate_pieces(packed, size + 1, [&](std::string_view piece) {
    if (bytes.size() + piece.size() > size)
      refuse("has damaged packed data (it is longer than it says); copy it again");
    bytes += piece;
    return true;
  });
  if (!whole && bytes.size() < size) refuse_early_end();
  return bytes;
}

}  // namespace bayesjd::internal

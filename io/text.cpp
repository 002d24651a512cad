#include "bayesjd/io/text.hpp"

#include <iconv.h>

#include <array>
#include <cstdint>
#include <memory>
#include <optional>

#include "bayesjd/core/message.hpp"

namespace bayesjd::internal {
namespace {

std::optional<std::string> to_utf8(std::string_view bytes, const char* encoding) {
  iconv_t opened = iconv_open("UTF-8", encoding);
  if (reinterpret_cast<std::intptr_t>(opened) == -1) return {};
  const std::unique_ptr<void, int (*)(iconv_t)> converter(opened, iconv_close);
  char* input = const_cast<char*>(bytes.data());
  std::size_t input_left = bytes.size();
  std::string result;
  std::array<char, 1 << 14> buffer;
  while (input_left > 0) {
    char* output = buffer.data();
    std::size_t output_left = buffer.size();
    const std::size_t status = iconv(converter.get(), &input, &input_left, &output, &output_left);
    if (status == static_cast<std::size_t>(-1) && errno != E2BIG) return {};
    result.append(buffer.data(), output);
  }
  return result;
}

// By the byte-order mark, or else by the zero bytes of a first letter that is ASCII.
const char* wide_encoding(std::string_view bytes) {
  using namespace std::string_view_literals;
  if (bytes.starts_with("\xff\xfe\0\0"sv)) return "UTF-32LE";
  if (bytes.starts_with("\0\0\xfe\xff"sv)) return "UTF-32BE";
  if (bytes.starts_with("\xff\xfe") || (bytes.size() > 1 && bytes[1] == 0)) return "UTF-16LE";
  if (bytes.starts_with("\xfe\xff") || bytes.starts_with('\0')) return "UTF-16BE";
  return nullptr;
}

void unify_line_ends(std::string& content) {
  std::size_t kept = 0;
  for (std::size_t n = 0; n < content.size(); ++n) {
    if (content[n] == '\r' && content[n + 1] == '\n') continue;
    content[kept++] = content[n] == '\r' ? '\n' : content[n];
  }
  content.resize(kept);
}

}  // namespace

std::string_view trimmed(std::string_view cell) {
  for (std::size_t before = 0; before != cell.size();) {
    before = cell.size();
    for (const std::string_view blank : {" ", "\t", "\n", "\u00a0", "\u200b", "\u3000"}) {
      if (cell.starts_with(blank)) cell.remove_prefix(blank.size());
      if (cell.ends_with(blank)) cell.remove_suffix(blank.size());
    }
  }
  return cell;
}

DecodedText decode_text(std::string_view bytes) {
  const char* wide = wide_encoding(bytes);
  std::optional<std::string> content = to_utf8(bytes, wide ? wide : "UTF-8");
  const bool legacy = !content && !wide;
  if (legacy) content = to_utf8(bytes, "WINDOWS-1252");
  if (legacy && !content) content = to_utf8(bytes, "ISO-8859-1");
  if (!content || content->find('\0') != std::string::npos) {
    refuse(
        "is not text, or is cut short; save it again as UTF-8, or in a format that bayesjd reads");
  }
  constexpr std::string_view mark = "\xef\xbb\xbf";
  while (content->starts_with(mark)) content->erase(0, mark.size());
  if (content->ends_with('\x1a')) content->pop_back();  // the end-of-file mark of DOS
  unify_line_ends(*content);
  return {std::move(*content), legacy};
}

}  // namespace bayesjd::internal

#include "bayesjd/data/formats/text.hpp"

#include <iconv.h>
#include <utf8proc.h>

#include <algorithm>
#include <array>
#include <cstdint>
#include <memory>
#include <optional>

#include "bayesjd/core/message.hpp"

namespace bayesjd::internal {
namespace {

std::optional<std::string> converted(std::string_view bytes, const char* encoding) {
  iconv_t opened = iconv_open("UTF-8", encoding);
  if (reinterpret_cast<std::intptr_t>(opened) == -1) return {};
  const std::unique_ptr<std::remove_pointer_t<iconv_t>, int (*)(iconv_t)> converter(opened,
                                                                                    iconv_close);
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

std::optional<std::string> from_legacy(std::string_view bytes) {
  const auto content = converted(bytes, "WINDOWS-1252");
  return content ? content : converted(bytes, "ISO-8859-1");
}

bool is_ascii(std::string_view word) {
  return std::all_of(word.begin(), word.end(), [](unsigned char byte) { return byte < 0x80; });
}

const utf8proc_uint8_t* unsigned_bytes(std::string_view word) {
  return reinterpret_cast<const utf8proc_uint8_t*>(word.data());
}

// Detects UTF-16 and UTF-32 by a byte-order mark, and UTF-16 also by a zero in the first two bytes.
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

std::string decode_field(std::string_view bytes) {
  bytes = bytes.substr(0, bytes.find('\0'));
  if (is_ascii(bytes)) return std::string(trimmed(bytes));
  const auto content = converted(bytes, "UTF-8");
  return std::string(trimmed(content ? *content : from_legacy(bytes).value_or("")));
}

std::string as_utf8(std::string_view bytes, std::string_view mark) {
  if (is_ascii(bytes)) return std::string(bytes);
  std::string word;
  while (!bytes.empty()) {
    utf8proc_int32_t point = 0;
    const auto length = utf8proc_iterate(unsigned_bytes(bytes), std::ssize(bytes), &point);
    word += length > 0 ? std::string(bytes.substr(0, length))
                       : text(mark, &std::hex, int{unsigned_bytes(bytes)[0]});
    bytes.remove_prefix(length > 0 ? length : 1);
  }
  return word;
}

std::string composed(std::string_view word) {
  if (is_ascii(word)) return std::string(word);
  utf8proc_uint8_t* mapped = nullptr;
  const auto length =
      utf8proc_map(unsigned_bytes(word), std::ssize(word), &mapped,
                   static_cast<utf8proc_option_t>(UTF8PROC_STABLE | UTF8PROC_COMPOSE));
  const std::unique_ptr<void, void (*)(void*)> owner(mapped, std::free);
  return length < 0 ? std::string(word) : std::string(mapped, mapped + length);
}

std::string to_utf8(std::u32string_view letters) {
  std::string word;
  for (std::size_t n = 0; n < letters.size(); ++n) {
    char32_t code = letters[n];
    if (code >> 10 == 0xd800 >> 10 && n + 1 < letters.size() &&
        letters[n + 1] >> 10 == 0xdc00 >> 10)
      code = 0x10000 + ((code & 0x3ff) << 10) + (letters[++n] & 0x3ff);
    const auto point = static_cast<utf8proc_int32_t>(code);
    std::array<utf8proc_uint8_t, 4> bytes{};
    const auto length =
        utf8proc_encode_char(utf8proc_codepoint_valid(point) ? point : 0xfffd, bytes.data());
    word.append(bytes.begin(), bytes.begin() + length);
  }
  return word;
}

std::u32string code_points(std::string_view word) {
  std::u32string letters;
  while (!word.empty()) {
    utf8proc_int32_t point = 0;
    const auto length = utf8proc_iterate(unsigned_bytes(word), std::ssize(word), &point);
    letters += static_cast<char32_t>(length > 0 ? point : 0xfffd);
    word.remove_prefix(length > 0 ? length : 1);
  }
  return letters;
}

std::vector<std::string_view> split_at(std::string_view whole, char separator) {
  std::vector<std::string_view> parts;
  for (std::size_t end = 0; end != std::string_view::npos; whole.remove_prefix(end + 1)) {
    end = whole.find(separator);
    parts.push_back(whole.substr(0, end));
  }
  return parts;
}

DecodedText decode_text(std::string_view bytes) {
  const char* wide = wide_encoding(bytes);
  std::optional<std::string> content = converted(bytes, wide ? wide : "UTF-8");
  const bool legacy = !content && !wide;
  if (legacy) content = from_legacy(bytes);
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

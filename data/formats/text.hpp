// Turns the bytes of a text file, however it was saved, into UTF-8.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace bayesjd::internal {

struct DecodedText {
  std::string text;     // no byte-order mark; every line ends in \n alone
  bool legacy = false;  // not Unicode: read as Windows-1252, so accented letters may be wrong
};

DecodedText decode_text(std::string_view bytes);

// Decodes a field of a binary header, up to its first zero byte, as UTF-8 or else Windows-1252.
std::string decode_field(std::string_view bytes);

// A file's name may hold bytes that are not UTF-8. Each becomes `mark` and two hexadecimal digits,
// as in "caf\xe9".
std::string as_utf8(std::string_view bytes, std::string_view mark = "\\x");

// Returns the word in Unicode's normal form C, so that "é" has only one encoding.
std::string composed(std::string_view word);

// Joins surrogate pairs, and replaces invalid code points with U+FFFD.
std::string to_utf8(std::u32string_view letters);
std::u32string code_points(std::string_view word);

std::vector<std::string_view> split_at(std::string_view whole, char separator);

// Removes spaces of all kinds, tabs and line feeds from both ends.
std::string_view trimmed(std::string_view cell);

}  // namespace bayesjd::internal

// Turns the bytes of a text file, however it was saved, into UTF-8.
#pragma once

#include <string>
#include <string_view>

namespace bayesjd::internal {

struct DecodedText {
  std::string text;     // no byte-order mark; every line ends in \n alone
  bool legacy = false;  // not Unicode: read as Windows-1252, so accented letters may be wrong
};

DecodedText decode_text(std::string_view bytes);

// Without spaces, tabs and no-break spaces at either end.
std::string_view trimmed(std::string_view cell);

}  // namespace bayesjd::internal

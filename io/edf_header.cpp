#include "bayesjd/io/edf_header.hpp"

#include <charconv>
#include <optional>

#include "bayesjd/core/message.hpp"
#include "bayesjd/io/text.hpp"

namespace bayesjd::internal {
namespace {

constexpr std::size_t edf_block = 256;  // the fixed part, and what each signal adds

void put_field(std::string& header, std::size_t start, std::size_t width, std::string value) {
  value.resize(width, ' ');
  header.replace(start, width, value);
}

long long number_field(const std::string& header, std::size_t start, std::size_t width) {
  const std::string_view field = trimmed(std::string_view(header).substr(start, width));
  long long value = 0;
  if (std::from_chars(field.data(), field.data() + field.size(), value).ec != std::errc()) {
    refuse("is no EDF file, or its header is damaged at byte ", start, "; copy or export it again");
  }
  return value;
}

}  // namespace

std::string tidy_edf_header(std::string bytes, std::uintmax_t file_size) {
  const auto need = [&](std::size_t size) {
    if (bytes.size() < size) refuse("is truncated inside its header; copy it again");
  };
  need(edf_block);
  const long long declared = number_field(bytes, 252, 4);
  constexpr long long most_signals = 640;  // EDFlib's limit
  if (declared < 1 || declared > most_signals)
    refuse("has ", declared, " signals; export 1 to ", most_signals);
  const auto signals = static_cast<std::size_t>(declared);
  need(edf_block * (signals + 1));
  bytes.resize(edf_block * (signals + 1));
  for (std::size_t n = 1; n < bytes.size(); ++n) {
    const auto byte = static_cast<unsigned char>(bytes[n]);
    if (byte < ' ' || byte > '~')
      bytes[n] = byte == 0xb5 ? 'u' : byte < ' ' ? ' ' : '?';  // 0xb5 is micro
  }
  put_field(bytes, 8, 80, "X X X X");
  put_field(bytes, 88, 80, "Startdate X X X X");
  put_field(bytes, 168, 16, "01.01.8500.00.00");
  put_field(bytes, edf_block + 16 * signals, 80 * signals, "");   // transducers
  put_field(bytes, edf_block + 136 * signals, 80 * signals, "");  // prefiltering

  long long record = 0;
  for (std::size_t n = 0; n < signals; ++n) {
    record += std::max(number_field(bytes, edf_block + 216 * signals + 8 * n, 8), 1LL) *
              (bytes[0] == '\xff' ? 3 : 2);
  }
  const auto present = static_cast<long long>(file_size - bytes.size()) / record;
  const long long records = number_field(bytes, 236, 8);
  if (records > present)
    refuse("is truncated: it holds ", present, " of its ", records, " data records; copy it again");
  if (records < 0) put_field(bytes, 236, 8, std::to_string(present));
  if (records >= 0 && records < present)
    refuse("holds ", present, " data records, but its header says ", records,
           "; repair it with EDFbrowser");
  return bytes;
}

}  // namespace bayesjd::internal

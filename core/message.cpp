#include "bayesjd/core/message.hpp"

#include <fmt/chrono.h>
#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <numeric>
#include <sstream>
#include <tuple>

namespace bayesjd::internal {
namespace {

constexpr std::size_t longest_word = 60;

std::size_t edit_distance(std::string_view from, std::string_view to) {
  std::vector<std::size_t> row(to.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char letter : from) {
    std::size_t diagonal = row[0]++;
    for (std::size_t j = 1; j <= to.size(); ++j) {
      const std::size_t replaced = diagonal + (letter == to[j - 1] ? 0 : 1);
      diagonal = row[j];
      row[j] = std::min({replaced, row[j] + 1, row[j - 1] + 1});
    }
  }
  return row.back();
}

}  // namespace

std::string joined_text(std::initializer_list<Printable> parts) {
  std::ostringstream stream;
  stream.imbue(std::locale::classic());
  for (const Printable& part : parts) part.print_to(stream);
  return stream.str();
}

std::string shortened(std::string_view word, std::size_t bytes) {
  while (bytes < word.size() && (static_cast<unsigned char>(word[bytes]) & 0xc0) == 0x80) ++bytes;
  return bytes < word.size() ? std::string(word.substr(0, bytes)) + "..." : std::string(word);
}

std::string in_quotes(std::string_view word) {
  std::string result = shortened(word, longest_word);
  std::replace_if(
      result.begin(), result.end(), [](unsigned char byte) { return byte < 0x20 || byte == 0x7f; },
      '?');
  return '"' + result + '"';
}

std::string separated(const std::vector<std::string>& parts, char separator) {
  std::string words;
  for (const std::string& part : parts) {
    if (!words.empty() && !part.empty()) words += separator;
    words += part;
  }
  return words;
}

std::string listed(const std::vector<std::string>& items, std::string_view last) {
  constexpr std::size_t longest_list = 16;
  std::string result;
  for (std::size_t n = 0; n < items.size(); ++n) {
    if (n == longest_list) return text(result, ' ', last, ' ', items.size() - n, " more");
    if (n > 0) result += n + 1 == items.size() ? text(' ', last, ' ') : ", ";
    result += items[n];
  }
  return result;
}

std::string listed_in_quotes(const std::vector<std::string>& items, std::string_view last) {
  std::vector<std::string> marked(items.size());
  std::transform(items.begin(), items.end(), marked.begin(), in_quotes);
  return listed(marked, last);
}

std::string numbered(std::string_view one, std::string_view many,
                     const std::vector<std::ptrdiff_t>& indices) {
  std::vector<std::string> numbers;
  for (std::size_t first = 0, end = 1; first < indices.size(); first = end++) {
    while (end < indices.size() && indices[end] == indices[end - 1] + 1) ++end;
    if (end - first < 6) end = first + 1;
    numbers.push_back(end == first + 1 ? text(indices[first] + 1)
                                       : text(indices[first] + 1, " to ", indices[end - 1] + 1));
  }
  return text(indices.size() == 1 ? one : many, ' ', listed(numbers, "and"));
}

std::string nearest(std::string_view word, const std::vector<std::string>& candidates) {
  const std::string wanted = lower_case(word.substr(0, longest_word));
  std::string best;
  std::size_t least = std::string::npos;
  for (const std::string& candidate : candidates) {
    const std::size_t distance = edit_distance(wanted, lower_case(candidate));
    if (distance < least) std::tie(best, least) = std::pair(candidate, distance);
  }
  return best;
}

std::string decimal(double value, int digits) {
  if (digits == 0) {
    // Stored labels and exports rely on the spelling of to_chars. fmt is no substitute, because it
    // switches to an exponent at other magnitudes.
    std::array<char, 40> buffer;
    return {buffer.data(), std::to_chars(buffer.data(), buffer.data() + buffer.size(), value).ptr};
  }
  // Large numbers are written out in full, because 19214 reads better than 1.92e+04.
  const bool whole = std::abs(value) >= std::pow(10.0, digits - 1) && std::abs(value) < 1e9;
  return whole ? with_decimals(value, 0) : fmt::format("{:.{}g}", value, digits);
}

std::string with_decimals(double value, int decimals) {
  return std::isfinite(value) ? fmt::format("{:.{}f}", value, decimals) : "-";
}

std::string time_stamp() {
  const std::time_t now = std::time(nullptr);
  std::tm local{};
  localtime_r(&now, &local);
  return fmt::format("{:%Y%m%d-%H%M%S}", local);
}

std::string lower_case(std::string_view word) {
  std::string result(word);
  for (char& letter : result) {
    if (letter >= 'A' && letter <= 'Z') letter = static_cast<char>(letter - 'A' + 'a');
  }
  return result;
}

}  // namespace bayesjd::internal

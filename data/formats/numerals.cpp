#include "bayesjd/data/formats/numerals.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <string>
#include "bayesjd/core/platform/system.hpp"

namespace bayesjd::internal {
namespace {

bool is_digit(char letter) {
  return letter >= '0' && letter <= '9';
}

std::optional<double> parse_plain(std::string_view cell) {
  const std::optional<double> value = parse_double(cell);
  return value && std::isnan(*value) ? std::nullopt : value;
}

std::size_t count_digits(std::string_view rest) {
  return std::find_if_not(rest.begin(), rest.end(), is_digit) - rest.begin();
}

// Removes the integer part from `cell`, and returns it without its thousands separators. A
// separator counts only if exactly three digits follow it.
std::string take_whole_part(std::string_view& cell, DecimalMark mark) {
  const std::array<std::string_view, 6> separators = {
      mark == DecimalMark::point ? "," : ".", " ", "'", "\u2019", "\u00a0", "\u202f"};
  std::string whole(cell.substr(0, count_digits(cell)));
  cell.remove_prefix(whole.size());
  if (whole.empty() || whole.size() > 3 || whole[0] == '0') return whole;
  for (const std::string_view separator : separators) {
    while (cell.starts_with(separator) && count_digits(cell.substr(separator.size())) == 3) {
      whole += cell.substr(separator.size(), 3);
      cell.remove_prefix(separator.size() + 3);
    }
  }
  return whole;
}

}  // namespace

std::optional<double> parse_numeral(std::string_view cell, DecimalMark mark) {
  if (mark == DecimalMark::point) {
    if (const auto value = parse_plain(cell)) return value;
  }
  std::string plain;
  for (const std::string_view sign : {"+", "-", "\u2212"}) {
    if (!cell.starts_with(sign)) continue;
    if (sign != "+") plain = "-";
    cell.remove_prefix(sign.size());
    break;
  }
  plain += take_whole_part(cell, mark);
  if (cell.starts_with(mark == DecimalMark::point ? '.' : ',') &&
      count_digits(cell.substr(1)) > 0) {
    plain += '.';
    cell.remove_prefix(1);
  }
  if (cell.starts_with('-') || cell.find('.') != std::string_view::npos) return {};
  return parse_plain(plain.append(cell));
}

bool is_numeral(std::string_view cell) {
  return parse_numeral(cell, DecimalMark::point) || parse_numeral(cell, DecimalMark::comma);
}

}  // namespace bayesjd::internal

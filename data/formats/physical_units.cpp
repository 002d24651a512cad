#include "bayesjd/data/formats/physical_units.hpp"

#include <array>
#include <cmath>

#include "bayesjd/core/message.hpp"
#include "bayesjd/data/formats/table.hpp"
#include "bayesjd/data/formats/text.hpp"

namespace bayesjd::internal {
namespace {

struct Prefix {
  std::string_view symbol;
  std::string_view word;
  int power;
};

constexpr std::array prefixes = std::to_array<Prefix>({{"", "", 0},
                                                       {"k", "kilo", 3},
                                                       {"c", "centi", -2},
                                                       {"m", "milli", -3},
                                                       {"u", "micro", -6},
                                                       {"n", "nano", -9},
                                                       {"p", "pico", -12},
                                                       {"f", "femto", -15}});

struct KnownUnit {
  std::string_view base;
  int power;
};

std::optional<KnownUnit> known_unit(std::string_view unit) {
  for (const std::string_view base : {"V", "T", "T/m", "S", "A", "Pa", "Ohm", "m", "g", "s"}) {
    for (const Prefix& prefix : prefixes) {
      if (unit.ends_with(base) && unit.substr(0, unit.size() - base.size()) == prefix.symbol)
        return KnownUnit{base, prefix.power};
    }
  }
  return {};
}

bool is_bracketed(std::string_view word) {
  return word.size() >= 2 && ((word.front() == '(' && word.back() == ')') ||
                              (word.front() == '[' && word.back() == ']'));
}

}  // namespace

std::string plain_unit(std::string_view written) {
  written = trimmed(written);
  if (is_bracketed(written)) written = trimmed(written.substr(1, written.size() - 2));
  if (is_missing(written) && written != "nA") return "";
  std::string unit(written);
  // These are the micro sign, Greek mu, and both of them and Shift JIS mu misread as Windows-1252.
  for (const std::string_view micro :
       {"\u00b5", "\u03bc", "\u00c2\u00b5", "\u00ce\u00bc", "\u0192\u00ca"}) {
    if (unit.starts_with(micro)) unit.replace(0, micro.size(), "u");
  }
  // Letter case is ignored for volts, so "MV" means millivolts: nobody records megavolts.
  const std::string lower = lower_case(unit);
  for (const Prefix& prefix : prefixes) {
    for (const std::string_view volt : {"v", "volt", "volts"}) {
      if (!lower.ends_with(volt)) continue;
      const std::string_view start = std::string_view(lower).substr(0, lower.size() - volt.size());
      if (start == prefix.symbol || start == prefix.word) return std::string(prefix.symbol) + 'V';
    }
  }
  return unit;
}

std::string base_unit(std::string_view unit) {
  const auto known = known_unit(unit);
  return known ? std::string(known->base) : "";
}

std::optional<double> unit_factor(std::string_view from, std::string_view to) {
  const auto source = known_unit(from);
  const auto target = known_unit(to);
  if (source && target && source->base == target->base)
    return std::pow(10.0, source->power - target->power);
  if (!(source && target) && lower_case(from) == lower_case(to)) return 1;
  return {};
}

std::pair<std::string_view, std::string> split_off_unit(std::string_view heading) {
  const std::size_t open = heading.find_last_of("([");
  if (open == std::string_view::npos || open == 0 || !is_bracketed(heading.substr(open)))
    return {heading, ""};
  std::string unit = plain_unit(heading.substr(open));
  if (!known_unit(unit)) return {heading, ""};
  return {trimmed(heading.substr(0, open)), std::move(unit)};
}

}  // namespace bayesjd::internal

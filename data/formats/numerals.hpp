// Numbers as people write them: with a decimal point or comma, and perhaps grouped in thousands.
#pragma once

#include <optional>
#include <string_view>

namespace bayesjd::internal {

enum class DecimalMark { point, comma };

// Empty unless the whole cell is a number under that convention. NaN is not; infinity is.
std::optional<double> parse_numeral(std::string_view cell, DecimalMark mark);

// Under either convention.
bool is_numeral(std::string_view cell);

}  // namespace bayesjd::internal

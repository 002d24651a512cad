// Numbers as people write them: with a decimal point or comma, and perhaps grouped in thousands.
#pragma once

#include <optional>
#include <string_view>

namespace bayesjd::internal {

enum class DecimalMark { point, comma };

// Returns nothing unless the whole cell is a number with that decimal mark. Infinity counts as a
// number, and NaN does not.
std::optional<double> parse_numeral(std::string_view cell, DecimalMark mark);

// Whether the cell is a number with either a decimal point or a decimal comma.
bool is_numeral(std::string_view cell);

}  // namespace bayesjd::internal

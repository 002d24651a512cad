// The units of channels, such as uV and mV.
#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace bayesjd::internal {

// Normalises the spelling of a unit: "µV", "(uv)" and "microvolts" all become "uV". Placeholders
// such as "-" and "n/a" become empty, and unknown words are kept.
std::string plain_unit(std::string_view written);

// Strips the prefix from a normalised unit, so "mV" gives "V". An unknown unit gives "".
std::string base_unit(std::string_view unit);

// Returns the factor that converts values between two normalised units, if they are compatible.
std::optional<double> unit_factor(std::string_view from, std::string_view to);

// Splits "C3 (uV)" or "C3 [µV]" into "C3" and "uV". A heading without a known unit stays whole.
std::pair<std::string_view, std::string> split_off_unit(std::string_view heading);

}  // namespace bayesjd::internal

// The units of channels, such as uV and mV.
#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace bayesjd::internal {

// One spelling for each known unit: "uV" for "µV", "(uv)" and "microvolts". Marks such as "-" and
// "n/a" become empty, and any other word stays.
std::string plain_unit(std::string_view written);

// Of a plain unit: "V" for "mV". Empty if it is not known.
std::string base_unit(std::string_view unit);

// What values in one plain unit are multiplied by to be in another. Empty if there is no such
// factor.
std::optional<double> unit_factor(std::string_view from, std::string_view to);

// "C3" and "uV", for "C3 (uV)" or "C3 [µV]". Without a known unit, the whole and nothing.
std::pair<std::string_view, std::string> split_off_unit(std::string_view heading);

}  // namespace bayesjd::internal

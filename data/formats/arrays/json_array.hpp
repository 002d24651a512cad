// Reads nested JSON lists of numbers.
#pragma once

#include <string_view>

#include "bayesjd/data/formats/arrays/array.hpp"

namespace bayesjd::internal {

NumericArray parse_json_array(std::string_view bytes);

}  // namespace bayesjd::internal

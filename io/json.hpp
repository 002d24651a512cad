// JSON documents: strict reading, and writing with one row of numbers a line.
#pragma once

#include <nlohmann/json_fwd.hpp>
#include <string>
#include <string_view>

#include "bayesjd/core/types.hpp"

namespace bayesjd::internal {

using Json = nlohmann::ordered_json;

// Takes any text encoding and comments. Refuses repeated keys and deep nesting.
Json parse_json(std::string_view bytes);

// The parser's complaint without its internal prefix.
std::string json_complaint(const std::exception& error);

// NaN and infinity become null.
std::string format_json(const Json& document);

Json json_rows(const Matrix& matrix);
Matrix matrix_from_json(const Json& rows);  // throws Json::exception
Json json_list(const Vector& vector);

}  // namespace bayesjd::internal

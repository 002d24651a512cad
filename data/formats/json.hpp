// JSON documents: strict reading, and writing with one row of numbers a line. The parser and the
// writer are slow to compile, so other files reach them through these functions.
#pragma once

#include <nlohmann/json_fwd.hpp>
#include <optional>
#include <string>
#include <string_view>

#include "bayesjd/core/types.hpp"

namespace bayesjd::internal {

using Json = nlohmann::ordered_json;

// Takes any text encoding and comments. Refuses repeated keys and deep nesting.
Json parse_json(std::string_view bytes);

// Empty unless the word is plain JSON as it stands.
std::optional<Json> read_json_literal(const std::string& word);

// The parser's complaint without its internal prefix.
std::string json_complaint(const std::exception& error);

// NaN and infinity become null.
std::string format_json(const Json& document);

// `escape` writes all that is not ASCII as \u sequences.
std::string on_one_line(const Json& value, bool escape = false);

// JSON is Unicode, and a file's name need not be. A byte that is not UTF-8 is stored as \u0000,
// which no name holds, and two hexadecimal digits.
std::string stored_name(std::string_view name);
std::string name_from_stored(std::string_view stored);

Json json_rows(const Matrix& matrix);
Matrix matrix_from_json(const Json& rows);  // throws Json::exception
Json json_list(const Vector& vector);

}  // namespace bayesjd::internal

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

// Accepts comments and any text encoding. Throws on repeated keys and on deep nesting.
Json parse_json(std::string_view bytes);

// Parses a word as strict JSON, and returns nothing if it is not valid.
std::optional<Json> read_json_literal(const std::string& word);

// Returns the parser's error message without its internal prefix.
std::string json_complaint(const std::exception& error);

// NaN and infinity become null.
std::string format_json(const Json& document);

// With `escape`, characters outside ASCII are written as \u sequences.
std::string on_one_line(const Json& value, bool escape = false);

// JSON must be Unicode, but a file name need not be. Each byte that is not valid UTF-8 is stored as
// \u0000, which no file name contains, followed by two hexadecimal digits.
std::string stored_name(std::string_view name);
std::string name_from_stored(std::string_view stored);

Json json_rows(const Matrix& matrix);
Matrix matrix_from_json(const Json& rows);  // throws Json::exception
Json json_list(const Vector& vector);

}  // namespace bayesjd::internal

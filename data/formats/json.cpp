#include "bayesjd/data/formats/json.hpp"

#include <algorithm>
#include <charconv>
#include <nlohmann/json.hpp>
#include <set>

#include "bayesjd/core/message.hpp"
#include "bayesjd/data/formats/text.hpp"

namespace bayesjd::internal {
namespace {

constexpr int deepest_nesting = 32;

void append_json(const Json& value, std::size_t depth, std::string& out) {
  const auto fits_a_line = [](const Json& item) { return item.is_number() || item.is_null(); };
  if (value.is_primitive() || value.empty() ||
      (value.is_array() && std::all_of(value.begin(), value.end(), fits_a_line))) {
    out += on_one_line(value);
    return;
  }
  out += value.is_array() ? '[' : '{';
  for (auto item = value.begin(); item != value.end(); ++item) {
    out += item == value.begin() ? "\n" : ",\n";
    out.append(2 * depth + 2, ' ');
    if (value.is_object()) out += on_one_line(item.key()) + ": ";
    append_json(*item, depth + 1, out);
  }
  out += '\n';
  out.append(2 * depth, ' ');
  out += value.is_array() ? ']' : '}';
}

}  // namespace

std::string on_one_line(const Json& value, bool escape) {
  return value.dump(-1, ' ', escape, Json::error_handler_t::replace);
}

std::optional<Json> read_json_literal(const std::string& word) {
  Json parsed = Json::parse(word, nullptr, false);
  return parsed.is_discarded() ? std::nullopt : std::optional(std::move(parsed));
}

std::string json_complaint(const std::exception& error) {
  std::string_view message = error.what();
  if (const auto end = message.find("] "); end != std::string_view::npos)
    message.remove_prefix(end + 2);
  return std::string(message.substr(0, 300));
}

Json parse_json(std::string_view bytes) {
  std::vector<std::set<std::string>> open_objects;
  const auto watch = [&](int depth, Json::parse_event_t event, const Json& parsed) {
    if (depth > deepest_nesting)
      refuse("is nested more than ", deepest_nesting, " deep; flatten it");
    if (event == Json::parse_event_t::object_start) open_objects.emplace_back();
    if (event == Json::parse_event_t::object_end) open_objects.pop_back();
    if (event == Json::parse_event_t::key &&
        !open_objects.back().insert(parsed.get<std::string>()).second) {
      refuse("the key ", in_quotes(parsed.get<std::string>()), " is given twice; keep one");
    }
    return true;
  };
  try {
    return Json::parse(decode_text(bytes).text, watch, true, true);
  } catch (const Json::exception& error) {
    refuse(json_complaint(error),
           "; correct the JSON there (straight double quotes, no comma before a closing bracket, "
           "/ or \\\\ in paths)");
  }
}

std::string format_json(const Json& document) {
  std::string out;
  append_json(document, 0, out);
  return out + '\n';
}

std::string stored_name(std::string_view name) {
  return as_utf8(name, {"\0", 1});
}

std::string name_from_stored(std::string_view stored) {
  std::string name;
  for (std::size_t n = 0; n < stored.size(); ++n) {
    unsigned char byte = 0;
    if (stored[n] == '\0' && n + 2 < stored.size())
      std::from_chars(&stored[n + 1], &stored[n + 1] + 2, byte, 16);
    name += byte >= 0x80 ? static_cast<char>(byte) : stored[n];
    n += byte >= 0x80 ? 2 : 0;
  }
  return name;
}

Json json_list(const Vector& vector) {
  return Json::array_t(vector.begin(), vector.end());
}

Matrix matrix_from_json(const Json& rows) {
  Matrix matrix(rows.size(), rows.at(0).size());
  for (Index i = 0; i < matrix.rows(); ++i) {
    for (Index j = 0; j < matrix.cols(); ++j) matrix(i, j) = rows.at(i).at(j).get<double>();
  }
  return matrix;
}

Json json_rows(const Matrix& matrix) {
  Json rows = Json::array();
  for (Index row = 0; row < matrix.rows(); ++row) rows.push_back(json_list(matrix.row(row)));
  return rows;
}

}  // namespace bayesjd::internal

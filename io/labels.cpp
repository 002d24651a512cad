#include "bayesjd/io/labels.hpp"

#include <algorithm>
#include <cmath>
#include <nlohmann/json.hpp>
#include <set>

#include "bayesjd/core/abandon.hpp"
#include "bayesjd/core/limits.hpp"
#include "bayesjd/core/message.hpp"
#include "bayesjd/io/delimited.hpp"
#include "bayesjd/io/format.hpp"
#include "bayesjd/io/gzip.hpp"
#include "bayesjd/io/json.hpp"
#include "bayesjd/io/mat.hpp"
#include "bayesjd/io/npy.hpp"
#include "bayesjd/io/npz.hpp"
#include "bayesjd/io/numerals.hpp"
#include "bayesjd/io/text.hpp"
#include "bayesjd/io/xlsx.hpp"

namespace bayesjd::internal {
namespace {

using Words = std::vector<std::string>;

bool all_differ(const Words& words, std::size_t first) {
  return std::set<std::string_view>(words.begin() + static_cast<Index>(first), words.end())
             .size() == words.size() - first;
}

bool names_labels(std::string_view heading) {
  constexpr std::array names = {"label", "labels",    "class",      "classes", "y",    "target",
                                "group", "condition", "trial_type", "event",   "type", "x"};
  return std::find(names.begin(), names.end(), lower_case(heading)) != names.end();
}

// The columns, each with its cell of the first row. R leaves out the heading of its row names. None
// if the rows are not all of one width, above 1.
std::vector<Words> split_columns(std::string content, char delimiter) {
  std::vector<TextRow> rows = split_rows(content, delimiter);
  const std::size_t width = rows.size() < 3 ? 0 : rows.back().cells.size();
  if (width < 2) return {};
  if (rows[0].cells.size() + 1 == width) rows[0].cells.insert(rows[0].cells.begin(), "");
  std::vector<Words> columns(width);
  for (const TextRow& row : rows) {
    if (row.cells.size() != width) return {};
    for (std::size_t c = 0; c < width; ++c) columns[c].emplace_back(row.cells[c]);
  }
  return columns;
}

// Empty if the lines are labels that happen to hold the delimiter, such as "left, fast".
std::optional<LabelList> take_column(const std::vector<Words>& columns, const std::string& wanted,
                                     bool spaced) {
  Words headings;
  std::vector<std::size_t> repeating, named;
  for (std::size_t c = 0; c < columns.size(); ++c) {
    headings.push_back(columns[c][0]);
    if (!all_differ(columns[c], 1)) repeating.push_back(c);
    if (wanted.empty() ? names_labels(headings[c]) &&
                             std::count(columns[c].begin(), columns[c].end(), headings[c]) == 1
                       : headings[c] == wanted || std::to_string(c + 1) == wanted)
      named.push_back(c);
  }
  const bool indexed = all_differ(columns[0], 1) && (!spaced || is_numeral(columns[0][1]));
  if (!indexed && named.empty() && (wanted.empty() || spaced)) return {};
  if (indexed && columns.size() == 2) repeating = {1};
  const std::vector<std::size_t>& fitting = named.empty() && wanted.empty() ? repeating : named;
  if (fitting.size() != 1) {
    refuse("has ", columns.size(),
           " columns, and it is unclear which holds the labels; set "
           "data.labels_variable (--labels-variable) to its number, or to ",
           listed_in_quotes(headings, "or"));
  }
  const std::size_t c = fitting[0];
  LabelList list{columns[c]};
  const bool headed = headings[0].empty() || (!named.empty() && !is_numeral(wanted)) ||
                      (!is_numeral(headings[0]) && is_numeral(columns[0][1]));
  if (headed) list.labels.erase(list.labels.begin());
  list.may_be_headed = !headed;
  if (wanted.empty()) {
    list.notes.push_back(text("The labels were taken from column ", c + 1,
                              headed ? text(" (", in_quotes(headings[c]), ')') : "",
                              " of their file."));
  }
  return list;
}

Words parse_json_labels(std::string_view bytes) {
  const Json document = parse_json(bytes);
  Words labels;
  for (const Json& entry : document.is_array() && document.size() == 1 ? document[0] : document) {
    const Json& item = entry.is_array() && entry.size() == 1 ? entry[0] : entry;
    if (!document.is_array() || item.is_structured())
      refuse("is not a list of labels; save one such as [\"left\", \"right\"]");
    labels.push_back(item.is_string() ? item.get<std::string>() : on_one_line(item));
  }
  return labels;
}

LabelList read_any_labels(const Path& path, const std::string& variable) {
  Format format = find_format(path);
  if (format == Format::mat) return {read_mat_labels(path, variable)};
  if (format == Format::npz) return {read_npz_labels(path, variable)};
  if (format == Format::xlsx) {
    const Sheet sheet = read_sheet(path, "");
    LabelList list = parse_text_labels(sheet.csv, variable);
    list.notes.insert(list.notes.end(), sheet.notes.begin(), sheet.notes.end());
    return list;
  }
  std::string bytes = read_file(path, max_text_bytes);
  if (format == Format::gzip) {
    bytes = gunzip(bytes, max_unpacked_bytes());
    format = find_unpacked_format(bytes, path.stem());
  }
  if (format == Format::text) return parse_text_labels(bytes, variable);
  if (format != Format::npy && format != Format::json)
    refuse(
        "is a recording, not a list of labels; give those in a file of their own with data.labels");
  if (!variable.empty())
    refuse("holds one array, so data.labels_variable names nothing in it; leave that key out");
  return {format == Format::npy ? parse_npy_labels(bytes) : parse_json_labels(bytes)};
}

}  // namespace

LabelList parse_text_labels(std::string_view bytes, const std::string& column) {
  std::string content = decode_text(bytes).text;
  check_table_size(content);
  if (content.starts_with("sep=")) content.erase(0, content.find('\n'));
  for (const char delimiter : {'\t', ';', ',', ' '}) {
    const std::vector<Words> columns = split_columns(content, delimiter);
    if (columns.empty()) continue;
    if (auto list = take_column(columns, column, delimiter == ' ')) return std::move(*list);
  }
  std::vector<TextRow> rows = split_rows(content, '\n');
  std::string line;
  if (rows.size() == 1) {
    line = rows[0].cells[0];
    const std::size_t delimiter = line.find_first_of(",;\t");
    rows = split_rows(line, delimiter == std::string::npos ? ' ' : line[delimiter]);
  }
  LabelList list{.may_be_headed = column.empty()};
  for (const TextRow& row : rows)
    list.labels.insert(list.labels.end(), row.cells.begin(), row.cells.end());
  if (column.empty()) return list;
  if (list.labels.empty() || list.labels[0] != column)
    refuse("has no column ", in_quotes(column), "; leave data.labels_variable out");
  list.labels.erase(list.labels.begin());
  return list;
}

LabelList read_labels(const Path& path, const std::string& variable) {
  const auto list = std::make_shared<LabelList>();
  run_abandonable([=] { *list = read_any_labels(path, variable); });
  for (std::string& label : list->labels) label = plain_label(label);
  return std::move(*list);
}

std::string plain_label(std::string_view label) {
  const auto value = parse_numeral(label, DecimalMark::point);
  const bool whole = value && *value == std::floor(*value) && std::abs(*value) < 1e9 &&
                     label.find(',') == std::string_view::npos;
  return whole ? decimal(*value + 0.0, 1) : composed(label);
}

}  // namespace bayesjd::internal

#include "bayesjd/data/formats/tables/word_table.hpp"

#include <algorithm>
#include <map>

#include "bayesjd/core/message.hpp"
#include "bayesjd/core/platform/limits.hpp"
#include "bayesjd/data/formats/physical_units.hpp"
#include "bayesjd/data/formats/text.hpp"

namespace bayesjd::internal {
namespace {

using TextRows = std::vector<TextRow>;

std::size_t filled_cells(const TextRow& row) {
  return std::ranges::count_if(row.cells, [](std::string_view cell) { return !cell.empty(); });
}

std::size_t commonest_width(const TextRows& rows) {
  std::map<std::size_t, Index> counts;
  for (const TextRow& row : rows) ++counts[row.cells.size()];
  const auto rarer = [](const auto& one, const auto& other) { return one.second < other.second; };
  return rows.empty() ? 0 : std::max_element(counts.rbegin(), counts.rend(), rarer)->first;
}

// R's header lacks a cell above the row names, and that of numpy.savetxt starts with "# ".
std::vector<std::string_view> as_header(const TextRow& row, std::size_t width) {
  std::vector<std::string_view> names = row.cells;
  if (names[0] == "#" && names.size() > width) names.erase(names.begin());
  if (names[0].starts_with("# ")) names[0].remove_prefix(2);
  while (names.size() > width && names.back().empty()) names.pop_back();
  if (names.size() + 1 == width) names.insert(names.begin(), "");
  return names;
}

// Returns the first row that is as wide as the table and has the heading, or else the end.
TextRows::const_iterator row_with(const TextRows& rows, const std::string& heading) {
  const std::size_t width = commonest_width(rows);
  const auto is_it = [&](std::string_view cell) {
    return composed(lower_case(split_off_unit(cell).first)) ==
           composed(lower_case(split_off_unit(heading).first));
  };
  return std::ranges::find_if(rows, [&](const TextRow& row) {
    const std::vector<std::string_view> names = as_header(row, width);
    return names.size() == width && filled_cells(row) >= std::min<std::size_t>(width, 2) &&
           !is_numeral(heading) && std::ranges::any_of(names, is_it);
  });
}

// Takes the first delimiter that shows the heading, or else the first that splits the rows at all.
char delimiter_of_words(std::string_view content, const std::string& heading) {
  constexpr std::size_t sample_bytes = 1 << 18;
  std::optional<char> splitting;
  for (const char delimiter : {'\t', ';', '|', ',', ' '}) {
    std::string sample(content.substr(0, content.find('\n', sample_bytes)));
    try {
      const TextRows rows = split_rows(sample, delimiter);
      if (row_with(rows, heading) != rows.end()) return delimiter;
      if (!splitting && commonest_width(rows) > 1) splitting = delimiter;
    } catch (const InputError&) {  // a quote is left open, which the right delimiter may close
    }
  }
  return splitting.value_or(',');
}

// Which columns hold more numbers than words.
std::vector<bool> numeric_columns(const TextRows& body, std::size_t width) {
  std::vector<bool> numeric;
  for (std::size_t c = 0; c < width; ++c) {
    Index balance = 0;
    for (const TextRow& row : body) {
      if (c < row.cells.size() && !is_missing(row.cells[c]))
        balance += is_numeral(row.cells[c]) ? 1 : -1;
    }
    numeric.push_back(balance > 0);
  }
  return numeric;
}

// A row of units has no number, and has words only in brackets or above numbers.
bool holds_only_units(const TextRow& row, const std::vector<bool>& numeric) {
  for (std::size_t c = 0; c < row.cells.size(); ++c) {
    const std::string_view cell = row.cells[c];
    if (is_missing(cell) || cell.starts_with('(') || cell.starts_with('[')) continue;
    if (c >= numeric.size() || !numeric[c] || is_numeral(cell)) return false;
  }
  return true;
}

}  // namespace

Table parse_word_table(std::string_view bytes, const TextOptions& options) {
  DecodedText decoded = decode_text(bytes);
  const auto source = std::make_shared<std::string>(std::move(decoded.text));
  check_table_size(*source);
  const std::string& heading = options.heading.value();
  const char delimiter =
      options.delimiter ? *options.delimiter : delimiter_of_words(*source, heading);
  TextRows rows = split_rows(*source, delimiter);
  const std::size_t width = commonest_width(rows);
  auto header = row_with(rows, heading);
  if (header == rows.end()) {
    header = std::ranges::find_if(rows, [&](const TextRow& row) {
      return as_header(row, width).size() == width && 2 * filled_cells(row) > width;
    });
  }
  if (header == rows.end() || std::ranges::all_of(header->cells, is_numeral))
    return parse_text_table(bytes, options);

  TableText found{.names = as_header(*header, width), .delimiter = delimiter};
  rows.erase(rows.begin(), header + 1);
  const auto is_no_data = [&](const TextRow& row) {
    return row.cells.size() != width || (width > 1 && filled_cells(row) == 1);
  };
  Table table{.source = source, .legacy_encoding = decoded.legacy};
  for (; !rows.empty() && is_no_data(rows.back()); rows.pop_back())
    table.notes.push_back(text("Line ", rows.back().line, " was taken for a note, and left out."));
  std::erase_if(rows, [&](const TextRow& row) {
    return is_no_data(row) && (row.cells[0].starts_with('#') || row.cells[0].starts_with('%'));
  });
  found.numeric = numeric_columns(rows, width);
  if (!rows.empty() && holds_only_units(rows[0], found.numeric)) rows.erase(rows.begin());
  if (rows.empty()) refuse("has a header but no rows; check the file");
  found.body = std::move(rows);
  return filled(std::move(table), std::move(found), options);
}

Table table_of_columns(const std::vector<std::string>& names,
                       const std::vector<std::vector<std::string>>& columns) {
  const auto source = std::make_shared<std::string>();
  for (const std::vector<std::string>& cells : columns) {
    for (const std::string& cell : cells) *source += cell;
  }
  TableText found{.names = {names.begin(), names.end()}, .body = TextRows(columns.at(0).size())};
  std::string_view rest = *source;
  for (const std::vector<std::string>& cells : columns) {
    for (std::size_t row = 0; row < cells.size(); rest.remove_prefix(cells[row++].size()))
      found.body.at(row).cells.push_back(trimmed(rest.substr(0, cells[row].size())));
  }
  found.numeric = numeric_columns(found.body, names.size());
  Table table = filled({.source = source}, std::move(found), {.decimal = DecimalMark::point});
  table.lines.clear();
  return table;
}

}  // namespace bayesjd::internal

#include "bayesjd/data/formats/tables/text_labels.hpp"

#include <algorithm>
#include <array>
#include <map>
#include <optional>
#include <set>

#include "bayesjd/core/message.hpp"
#include "bayesjd/core/platform/limits.hpp"
#include "bayesjd/data/formats/numerals.hpp"
#include "bayesjd/data/formats/table.hpp"
#include "bayesjd/data/formats/tables/delimited.hpp"
#include "bayesjd/data/formats/text.hpp"

namespace bayesjd::internal {
namespace {

using Words = std::vector<std::string>;

// Titles, headings, units and notes are looked for in this many rows at either end.
constexpr Index margin_rows = 12;

bool names_labels(std::string_view heading) {
  constexpr std::array names = {"label", "labels",    "class",      "classes", "y",    "target",
                                "group", "condition", "trial_type", "event",   "type", "x"};
  return std::find(names.begin(), names.end(), lower_case(heading)) != names.end();
}

// Class labels repeat, so an empty cell or a word that occurs once may be a title, heading or unit.
bool may_be_no_label(const Words& cells, const std::string& cell) {
  return is_missing(cell) ||
         (!is_numeral(cell) && std::count(cells.begin(), cells.end(), cell) == 1);
}

// Finds the row near the top with the heading `wanted` or, if that is empty, one such as "label".
std::optional<Index> find_heading(const Words& cells, const std::string& wanted) {
  for (Index row = 0; row < std::min(std::ssize(cells), margin_rows); ++row) {
    if (wanted.empty() ? names_labels(cells[row]) && may_be_no_label(cells, cells[row])
                       : cells[row] == wanted && (row == 0 || !is_numeral(wanted)))
      return row;
  }
  return {};
}

// Makes a list of the cells, and counts those at either end that may not be labels.
LabelList doubtful_list(Words cells, bool is_headed) {
  const auto margin_from = [&](auto first) {
    const auto doubtful = [&](const std::string& cell) { return may_be_no_label(cells, cell); };
    return std::find_if_not(first, first + std::min(std::ssize(cells), margin_rows), doubtful) -
           first;
  };
  const Index first = margin_from(cells.begin());
  const Index last = margin_from(cells.rbegin());
  if (first + last >= std::ssize(cells))
    return {std::move(cells), is_headed ? 0 : std::min<Index>(first, 1)};
  const bool is_zero = cells[0] == "0";  // pandas gives an unnamed column the heading 0
  return {std::move(cells), first + last == 0 && !is_headed && is_zero ? 1 : first, last};
}

// Drops comment lines below the top. The last one above the table may be numpy.savetxt's header.
void drop_comments(std::vector<TextRow>& rows) {
  const auto is_comment = [](const TextRow& row) {
    const std::string_view start = row.cells[0];
    return start == "#" || start.starts_with("# ") || start == "%" || start.starts_with("% ");
  };
  const auto body = std::find_if_not(rows.begin(), rows.end(), is_comment);
  if (2 * std::count_if(body, rows.end(), is_comment) >= rows.end() - body) return;
  if (body != rows.begin()) {
    std::vector<std::string_view>& names = body[-1].cells;
    if (names[0].size() > 1) names[0].remove_prefix(2);
    if (names.size() > body->cells.size()) names.erase(names.begin());
  }
  rows.erase(std::remove_if(body, rows.end(), is_comment), rows.end());
}

// The rows of the commonest width, column by column, without the notes under them.
struct LabelTable {
  // Whether no value in the column repeats, as in an index. The first row may be a heading.
  bool counts_rows(std::size_t column) const {
    Words cells(columns[column].begin() + body + 1, columns[column].end());
    std::erase(cells, "");
    return std::set<std::string_view>(cells.begin(), cells.end()).size() == cells.size();
  }

  std::vector<Words> columns;
  std::vector<std::size_t> filled;   // the columns that are not mostly empty
  std::vector<std::size_t> numeric;  // the columns that hold mostly numbers
  Index body = 0;                    // the first row of data
};

// Returns an empty table if a row of another width lies among the rows of data.
LabelTable split_table(std::string content, char delimiter) {
  std::vector<TextRow> rows = split_rows(content, delimiter);
  if (rows.size() < 3) return {};
  drop_comments(rows);
  std::map<std::size_t, Index> widths;
  for (const TextRow& row : rows) ++widths[row.cells.size()];
  const auto rarer = [](const auto& a, const auto& b) { return a.second < b.second; };
  const std::size_t width = std::max_element(widths.rbegin(), widths.rend(), rarer)->first;
  if (width < 2) return {};
  LabelTable table;
  for (std::size_t c = 0; c < width; ++c) {
    const auto mostly = [&](const auto& holds) {
      return 2 * std::count_if(rows.begin(), rows.end(),
                               [&](const TextRow& row) {
                                 return row.cells.size() == width && holds(row.cells[c]);
                               }) >
             widths[width];
    };
    if (mostly([](std::string_view cell) { return !cell.empty(); })) table.filled.push_back(c);
    if (mostly(is_numeral)) table.numeric.push_back(c);
  }
  // A data row has a number in a numeric column, or a word that recurs in its column.
  const auto is_data = [&](const TextRow& row) {
    const auto has_number = [&](std::size_t c) { return is_numeral(row.cells[c]); };
    const auto repeats = [&](std::size_t c) {
      return !is_missing(row.cells[c]) &&
             std::count_if(rows.begin(), rows.end(), [&](const TextRow& other) {
               return other.cells.size() == width && other.cells[c] == row.cells[c];
             }) > 2;
    };
    return row.cells.size() == width &&
           (table.numeric.empty() ||
            std::any_of(table.numeric.begin(), table.numeric.end(), has_number) ||
            std::any_of(table.filled.begin(), table.filled.end(), repeats));
  };
  const auto first = std::find_if(rows.begin(), rows.end(), is_data);
  const auto end = std::find_if(rows.rbegin(), rows.rend(), is_data).base();
  if (table.filled.empty() ||
      std::any_of(first, end, [&](const TextRow& row) { return row.cells.size() != width; }))
    return {};
  // R writes no heading above its row names, so its header is one cell short.
  const auto repeats_name = [&](const TextRow& row) { return row.cells[0] == first->cells[0]; };
  if (first != rows.begin() && first[-1].cells.size() + 1 == width &&
      std::none_of(first + 1, end, repeats_name))
    first[-1].cells.insert(first[-1].cells.begin(), "");
  table.columns.resize(width);
  for (auto row = rows.begin(); row != end; ++row) {
    if (row->cells.size() != width) continue;
    table.body += row < first ? 1 : 0;
    for (std::size_t c = 0; c < width; ++c) table.columns[c].emplace_back(row->cells[c]);
  }
  return table;
}

[[noreturn]] void refuse_columns(const LabelTable& table) {
  Words headings;
  for (Index row = 0; row < std::ssize(table.columns[0]) && headings.size() < 2; ++row) {
    headings.clear();  // a row with a single filled cell is a title
    for (const Words& cells : table.columns) {
      if (!cells[row].empty()) headings.push_back(cells[row]);
    }
  }
  refuse("has ", table.columns.size(),
         " columns, and it is unclear which holds the labels; set data.labels_variable "
         "(--labels-variable) to its number, or to ",
         listed_in_quotes(headings, "or"));
}

// Returns nothing if each whole line is a label that contains the delimiter, such as "left, fast".
std::optional<std::size_t> label_column(const LabelTable& table, const std::string& wanted,
                                        bool spaced) {
  if (table.columns.empty()) return {};
  const std::vector<std::size_t>& filled = table.filled;
  std::vector<std::size_t> named, repeating;
  for (std::size_t c = 0; c < table.columns.size(); ++c) {
    if (find_heading(table.columns[c], wanted) || std::to_string(c + 1) == wanted)
      named.push_back(c);
  }
  std::copy_if(filled.begin(), filled.end(), std::back_inserter(repeating),
               [&](std::size_t c) { return !table.counts_rows(c); });
  // If one column never repeats, it is an index, and the whole lines cannot be class labels.
  const bool indexed =
      spaced ? table.counts_rows(filled[0]) && is_numeral(table.columns[filled[0]].back())
             : repeating.size() < filled.size();
  const bool is_table =
      filled.size() == 1 || indexed ||
      (spaced ? named.size() == 1 : !named.empty() || !wanted.empty() || table.body > 0);
  if (!is_table) return {};
  if (repeating.empty() && filled.size() <= 2) repeating = {filled.back()};
  const std::vector<std::size_t>& fitting = named.empty() && wanted.empty() ? repeating : named;
  if (fitting.size() != 1) refuse_columns(table);
  return fitting[0];
}

// If another column is numeric, it shows which rows are data, and so which cells are labels.
LabelList take_column(const LabelTable& table, std::size_t column, const std::string& wanted) {
  const Words& cells = table.columns[column];
  const auto heading =
      std::to_string(column + 1) == wanted ? std::nullopt : find_heading(cells, wanted);
  const bool is_bounded =
      table.numeric.size() >
      static_cast<std::size_t>(std::count(table.numeric.begin(), table.numeric.end(), column));
  const Index first = std::max(is_bounded ? table.body : 0, heading.value_or(-1) + 1);
  Words labels(cells.begin() + first, cells.end());
  LabelList list = is_bounded && first > 0 ? LabelList{std::move(labels)}
                                           : doubtful_list(std::move(labels), first > 0);
  if (wanted.empty() && table.filled.size() > 1) {
    list.notes.push_back(text("The labels were taken from column ", column + 1,
                              heading ? text(" (", in_quotes(cells[*heading]), ')') : "",
                              " of their file."));
  }
  return list;
}

// Returns one label for each line, or the cells of the line if there is only one.
Words single_cells(std::string content) {
  std::vector<TextRow> rows = split_rows(content, '\n');
  std::string line;
  if (rows.size() == 1) {
    line = rows[0].cells[0];
    const std::size_t delimiter = line.find_first_of(",;\t|");
    rows = split_rows(line, delimiter == std::string::npos ? ' ' : line[delimiter]);
  }
  drop_comments(rows);
  Words cells;
  for (const TextRow& row : rows) cells.insert(cells.end(), row.cells.begin(), row.cells.end());
  return cells;
}

}  // namespace

LabelList parse_text_labels(std::string_view bytes, const std::string& column) {
  std::string content = decode_text(bytes).text;
  check_table_size(content);
  if (content.starts_with("sep=")) content.erase(0, content.find('\n'));
  for (const char delimiter : {'\t', ';', '|', ',', ' '}) {
    const LabelTable table = split_table(content, delimiter);
    if (const auto found = label_column(table, column, delimiter == ' '))
      return take_column(table, *found, column);
  }
  const Words cells = single_cells(std::move(content));
  const std::optional<Index> heading = find_heading(cells, column);
  if (!heading && !column.empty())
    refuse("has no column ", in_quotes(column), "; leave data.labels_variable out");
  return doubtful_list({cells.begin() + (heading ? *heading + 1 : 0), cells.end()},
                       heading.has_value());
}

}  // namespace bayesjd::internal

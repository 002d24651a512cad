#include "bayesjd/data/formats/tables/text_table.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <set>
#include <span>

#include "bayesjd/core/message.hpp"
#include "bayesjd/core/platform/interrupt.hpp"
#include "bayesjd/core/platform/limits.hpp"
#include "bayesjd/data/formats/physical_units.hpp"
#include "bayesjd/data/formats/tables/delimited.hpp"
#include "bayesjd/data/formats/text.hpp"

namespace bayesjd::internal {
namespace {

using Cells = std::vector<std::string_view>;

Index count_numerals(const TextRow& row) {
  return std::count_if(row.cells.begin(), row.cells.end(), is_numeral);
}

Index count_filled(const TextRow& row) {
  return std::count_if(row.cells.begin(), row.cells.end(),
                       [](std::string_view cell) { return !cell.empty(); });
}

// What the rows of data look like, judged from a sample of all rows.
class RowPattern {
 public:
  explicit RowPattern(const std::vector<TextRow>& rows) {
    const std::size_t step = rows.size() / 500 + 1;
    std::map<std::size_t, std::pair<Index, Index>> widths;
    for (std::size_t n = 0; n < rows.size(); n += step) {
      const Index numerals = count_numerals(rows[n]);
      widths[rows[n].cells.size()].first += numerals > 0 ? 1 : 0;
      widths[rows[n].cells.size()].second += numerals;
    }
    const auto commonest =
        std::max_element(widths.begin(), widths.end(),
                         [](const auto& a, const auto& b) { return a.second < b.second; });
    std::vector<Index> balance(commonest->first);
    for (std::size_t n = step / 2; n < rows.size(); n += step) {
      if (rows[n].cells.size() != balance.size() || count_numerals(rows[n]) == 0) continue;
      for (std::size_t c = 0; c < balance.size(); ++c) {
        balance[c] += is_numeral(rows[n].cells[c]) ? 1 : is_missing(rows[n].cells[c]) ? 0 : -1;
      }
    }
    for (const Index votes : balance) numeric_.push_back(votes > 0);
  }

  std::size_t width() const { return numeric_.size(); }
  const std::vector<bool>& numeric() const { return numeric_; }

  // Over half of the filled cells in numeric columns are numbers, or marks of a missing one.
  bool is_data(const TextRow& row) const {
    Index balance = 0;
    for (std::size_t c = 0; c < std::min(width(), row.cells.size()); ++c) {
      const std::string_view cell = row.cells[c];
      if (numeric_[c] && !cell.empty()) balance += is_numeral(cell) || is_missing(cell) ? 1 : -1;
    }
    return balance > 0;
  }

  bool is_remark(const TextRow& row) const {
    return !is_data(row) && (row.cells[0].starts_with('#') || row.cells[0].starts_with('%') ||
                             (width() > 1 && count_filled(row) == 1));
  }

  // Whether the row counts up from 0 or 1, like the header that pandas writes for unnamed columns.
  bool is_numbering(const TextRow& row) const {
    const std::size_t first = row.cells[0].empty() ? 1 : 0;
    std::vector<std::string_view> numerals;
    std::copy_if(row.cells.begin() + first, row.cells.end(), std::back_inserter(numerals),
                 is_numeral);
    const int start = !numerals.empty() && numerals[0] == "1" ? 1 : 0;
    for (std::size_t n = 0; n < numerals.size(); ++n) {
      if (numerals[n] != std::to_string(start + n)) return false;
    }
    return numerals.size() > 1;
  }

 private:
  std::vector<bool> numeric_;
};

bool has_fractions(std::span<const TextRow> rows) {
  const auto fraction = [](std::string_view cell) {
    return cell.find_first_of(".,") != std::string_view::npos && is_numeral(cell);
  };
  return std::any_of(rows.begin(), rows.end(), [&](const TextRow& row) {
    return std::any_of(row.cells.begin(), row.cells.end(), fraction);
  });
}

// The index of the first row of data.
std::size_t find_body(const std::vector<TextRow>& rows, const RowPattern& pattern,
                      std::optional<bool> header) {
  const auto narrow = [&](const TextRow& row) {
    return count_filled(row) == 1 && pattern.width() > 2;
  };
  const auto titled = [&](const TextRow& row) {
    return row.cells.size() != pattern.width() && count_numerals(row) * 2 <= count_filled(row);
  };
  std::size_t first = 0;
  while (first < rows.size() &&
         (!pattern.is_data(rows[first]) || narrow(rows[first]) || titled(rows[first])))
    ++first;
  if (first == rows.size())
    refuse(
        "holds no rows of numbers; give a table whose cells are separated by commas, semicolons, "
        "tabs or spaces");
  const bool headed = first > 0 &&
                      count_filled(rows[first - 1]) + 1 >= static_cast<Index>(pattern.width()) &&
                      count_filled(rows[first - 1]) > 1;
  const bool numbered =
      pattern.is_numbering(rows[first]) &&
      (rows[first].cells[0].empty() || has_fractions(std::span(rows).subspan(first)));
  // Dashes right under the names stand for units, not for missing values.
  const Cells& cells = rows[first].cells;
  const bool dashes = headed && first + 1 < rows.size() && count_numerals(rows[first]) == 0 &&
                      std::find(cells.begin(), cells.end(), "-") != cells.end();
  return dashes || (!headed && header.value_or(numbered)) ? first + 1 : first;
}

// Whether a header row holds units: it has repeats, brackets, or mostly known units.
bool is_units(const Cells& cells) {
  const auto bracketed = [](std::string_view cell) {
    return cell.starts_with('(') || cell.starts_with('[');
  };
  const auto known = [](std::string_view cell) {
    return cell == "-" || (cell.size() > 1 && !base_unit(plain_unit(cell)).empty());
  };
  return std::set(cells.begin(), cells.end()).size() < cells.size() ||
         std::any_of(cells.begin(), cells.end(), bracketed) ||
         2 * std::count_if(cells.begin(), cells.end(), known) > std::ssize(cells);
}

// Each member is either empty or has one cell for each column.
struct Headings {
  Cells names;
  Cells units;
};

Headings find_headings(std::span<const TextRow> preamble, std::size_t width) {
  Cells found;
  Cells units;
  for (auto row = preamble.rbegin(); row != preamble.rend() && (found.empty() || is_units(found));
       ++row) {
    Cells names = row->cells;
    if (names[0] == "#" && names.size() > width) names.erase(names.begin());  // numpy.savetxt
    if (names[0].starts_with("# ")) names[0].remove_prefix(2);
    while (names.size() > width && names.back().empty()) names.pop_back();
    if (count_filled(*row) == 1 && width > 1) continue;
    if (names.size() + 1 == width) names.insert(names.begin(), "");  // R's row names lack a header
    if (names.size() != width) break;
    if (units.empty()) units = found;
    found = names;
  }
  return {found, units};
}

// Reads the sample rate from a comment such as "%Sample Rate = 250 Hz", as OpenBCI writes it.
std::optional<double> stated_rate(std::span<const TextRow> preamble) {
  for (const TextRow& row : preamble) {
    const std::string remark = lower_case(row.cells[0]);
    const std::size_t sign = remark.find_first_of("=:");
    if (sign == std::string::npos || !remark.ends_with("hz") ||
        (remark.find("sample rate") > sign && remark.find("sampling rate") > sign))
      continue;
    const auto rate =
        parse_numeral(trimmed(std::string_view(remark).substr(sign + 1, remark.size() - sign - 3)),
                      DecimalMark::point);
    if (rate > 0 && std::isfinite(*rate)) return rate;
  }
  return {};
}

// Cuts or pads rows of the wrong width if their cells match the columns' types. A short row is left
// alone if it is last (the file may be truncated) or split at spaces (any cell may be missing).
void trim_uneven_rows(std::vector<TextRow>& body, const RowPattern& pattern, char delimiter,
                      std::vector<std::string>& notes) {
  std::vector<Index> lines;
  for (TextRow& row : body) {
    while (row.cells.size() > pattern.width() && row.cells.back().empty()) row.cells.pop_back();
    bool fits = row.cells.size() > pattern.width() ||
                (row.cells.size() < pattern.width() && delimiter != ' ' && &row != &body.back());
    for (std::size_t c = 0; fits && c < std::min(row.cells.size(), pattern.width()); ++c)
      fits = is_missing(row.cells[c]) || is_numeral(row.cells[c]) == pattern.numeric()[c];
    if (!fits) continue;
    lines.push_back(row.line - 1);
    row.cells.resize(pattern.width());
  }
  if (lines.empty()) return;
  notes.push_back(text("Most rows have ", pattern.width(), " cells, but not ",
                       numbered("line", "lines", lines),
                       ". Their columns were counted from the left."));
}

// Adds or removes empty cells at the ends of rows, and throws if a row still has the wrong width.
void even_out(std::vector<TextRow>& body, std::size_t width, char delimiter) {
  for (TextRow& row : body) {
    while (row.cells.size() > width && row.cells.back().empty()) row.cells.pop_back();
    if (row.cells.size() + 1 == width && body[0].cells.size() == width &&
        body[0].cells.back().empty())
      row.cells.emplace_back();
    if (row.cells.size() == width) continue;
    refuse("line ", row.line, " has ", row.cells.size(), " cells, but most rows have ", width, "; ",
           row.cells.size() < width
               ? "write NA for a missing value, or copy the file again if it is truncated"
               : text("put quotes around any cell that holds ", in_quotes({&delimiter, 1})),
           ". If the first columns are complete, name them in data.columns");
  }
}

// Infers the decimal mark. Cells such as 1.234 and 1,234 are ambiguous, so other forms decide.
DecimalMark find_decimal_mark(const std::vector<TextRow>& body, const std::vector<bool>& numeric,
                              char delimiter, std::string_view cure) {
  std::string point_only, comma_only, either;
  bool plain = false;
  for (const TextRow& row : body) {
    for (std::size_t c = 0; c < row.cells.size(); ++c) {
      const std::string_view cell = row.cells[c];
      const bool marked = cell.find_first_of(".,") != std::string_view::npos;
      if (!numeric[c] || (!point_only.empty() && cell.find(',') == std::string_view::npos))
        continue;
      const bool point = parse_numeral(cell, DecimalMark::point).has_value();
      const bool comma = marked && parse_numeral(cell, DecimalMark::comma);
      plain = plain || (point && !marked);
      std::string& example = point && comma ? either : point ? point_only : comma_only;
      if (marked && (point || comma) && example.empty())
        example = text(in_quotes(cell), " in line ", row.line);
    }
  }
  if (!point_only.empty() && !comma_only.empty()) {
    refuse("mixes decimal points (", point_only, ") with decimal commas (", comma_only,
           "); use one of them throughout");
  }
  if (!comma_only.empty()) return DecimalMark::comma;
  if (!point_only.empty() || either.empty()) return DecimalMark::point;
  const bool commas = either.find(',') != std::string::npos;
  if (!commas && (delimiter != ';' || !plain)) return DecimalMark::point;
  if (commas && delimiter == ';' && !plain) return DecimalMark::comma;
  refuse(either, " may be a fraction or may count thousands; ", cure);
}

// R and pandas put row names first, under an empty heading. Each occurs once.
bool has_row_names(const Cells& names, const std::vector<TextRow>& body) {
  if (names.size() < 2 || !(names[0].empty() || names[0] == "Unnamed: 0")) return false;
  std::set<std::string_view> seen;
  return std::all_of(body.begin(), body.end(), [&](const TextRow& row) {
    return (row.cells[0].find_first_of(".,") == std::string_view::npos ||
            !is_numeral(row.cells[0])) &&
           seen.insert(row.cells[0]).second;
  });
}

}  // namespace

Table parse_text_table(std::string_view bytes, const TextOptions& options) {
  DecodedText decoded = decode_text(bytes);
  const auto source = std::make_shared<std::string>(std::move(decoded.text));
  check_table_size(*source);
  const char delimiter = options.delimiter ? *options.delimiter : find_delimiter(*source);
  std::vector<TextRow> rows = split_rows(*source, delimiter);
  if (rows.empty()) refuse("holds nothing but blank lines; save it again");
  const RowPattern pattern(rows);
  const std::size_t first = find_body(rows, pattern, options.header);
  const auto preamble = std::span(rows).first(first);
  const Headings headings =
      options.header == false ? Headings() : find_headings(preamble, pattern.width());
  const Cells& names = headings.names;

  Table table{.source = source, .legacy_encoding = decoded.legacy, .rate = stated_rate(preamble)};
  if (!names.empty() && !options.header && headings.units.empty() &&
      pattern.is_data(rows[first - 1])) {
    table.notes.push_back(
        text("Line ", rows[first - 1].line,
             " was taken for the header; set data.header to false if it is data."));
  }
  rows.erase(rows.begin(), rows.begin() + static_cast<Index>(first));
  while (!rows.empty() && !pattern.is_data(rows.back()) &&
         (pattern.is_remark(rows.back()) || count_numerals(rows.back()) == 0)) {
    table.notes.push_back(text("Line ", rows.back().line, " holds no numbers, and was left out."));
    rows.pop_back();
  }
  std::erase_if(rows, [&](const TextRow& row) {
    return pattern.is_remark(row) &&
           (row.cells.size() != pattern.width() || row.cells[0].starts_with('#'));
  });
  if (rows.empty()) refuse("has a header but no rows of numbers; check the file");
  if (options.uneven) trim_uneven_rows(rows, pattern, delimiter, table.notes);
  return filled(std::move(table),
                {names, headings.units, std::move(rows), pattern.numeric(), delimiter}, options);
}

Table filled(Table table, TableText found, const TextOptions& options) {
  const Cells& names = found.names;
  std::vector<TextRow>& rows = found.body;
  even_out(rows, found.numeric.size(), found.delimiter);
  // data.decimal speaks of the data's files, and not of a design beside them.
  const char* cure = options.heading
                         ? "write a fraction with four decimals, and a count with no separator"
                         : R"(set data.decimal to "point" or "comma")";
  const DecimalMark mark = options.decimal
                               ? *options.decimal
                               : find_decimal_mark(rows, found.numeric, found.delimiter, cure);

  std::vector<std::size_t> kept;
  if (has_row_names(names, rows)) {
    for (const TextRow& row : rows) table.row_names.emplace_back(row.cells[0]);
  }
  for (std::size_t c = table.row_names.empty() ? 0 : 1; c < found.numeric.size(); ++c) {
    const bool blank = std::all_of(rows.begin(), rows.end(),
                                   [&](const TextRow& row) { return row.cells[c].empty(); });
    const std::string name(names.empty() ? "" : names[c]);
    if (blank && name.empty()) continue;
    kept.push_back(c);
    const std::string unit = found.units.empty() ? "" : plain_unit(found.units[c]);
    table.columns.push_back({.name = name,
                             .unit = base_unit(unit).empty() ? split_off_unit(name).second : unit,
                             .kind = found.numeric[c] ? ColumnKind::signal
                                     : blank          ? ColumnKind::empty
                                                      : ColumnKind::text});
  }
  table.values.resize(std::ssize(rows), std::ssize(kept));
  table.cells.reserve(table.values.size());
  for (Index r = 0; r < table.values.rows(); ++r) {
    poll_interrupt();
    table.lines.push_back(rows[r].line);
    for (Index c = 0; c < table.values.cols(); ++c) {
      table.cells.push_back(rows[r].cells[kept[c]]);
      table.values(r, c) = parse_numeral(table.cells.back(), mark).value_or(undefined);
    }
  }
  return table;
}

}  // namespace bayesjd::internal

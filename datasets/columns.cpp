#include "bayesjd/datasets/columns.hpp"

#include <algorithm>

#include "bayesjd/core/message.hpp"
#include "bayesjd/diagnostics/summary.hpp"
#include "bayesjd/io/text.hpp"

namespace bayesjd::internal {
namespace {

std::string comparable(std::string_view name) {
  name = trimmed(name);
  return lower_case(name.substr(0, name.find_last_not_of('.') + 1));
}

[[noreturn]] void refuse_column(const Table& table, const std::string& wanted,
                                std::string_view key) {
  std::vector<std::string> names;
  for (const Column& column : table.columns) {
    if (!column.name.empty()) names.push_back(column.name);
  }
  refuse(key, " names ", in_quotes(wanted), ", which is no column here; use a number from 1 to ",
         table.columns.size(),
         names.empty() ? ", or set data.header to true if the first row holds names"
                       : ", or " + listed_in_quotes(names, "or"),
         table.legacy_encoding
             ? ". The file is not Unicode, and was read as Windows-1252; save it as UTF-8"
             : "");
}

}  // namespace

Index find_column(const Table& table, const Word& reference, std::string_view key) {
  const std::string& wanted = reference.word;
  const Index count = std::ssize(table.columns);
  if (const Index number = reference.number ? std::stoll(wanted) : 0;
      number >= 1 && number <= count)
    return number - 1;
  for (const bool exact : {true, false}) {
    std::vector<Index> matches;
    for (Index c = 0; c < count; ++c) {
      const std::string& name = table.columns[c].name;
      if (!name.empty() && (exact ? name == wanted : comparable(name) == comparable(wanted)))
        matches.push_back(c);
    }
    if (matches.size() == 1) return matches[0];
    if (matches.size() > 1)
      refuse(key, " names ", in_quotes(wanted), ", which fits columns ", matches[0] + 1, " and ",
             matches[1] + 1, "; use the number");
  }
  refuse_column(table, wanted, key);
}

Index group_column(const Table& table, const DataConfig& data) {
  if (data.group) return find_column(table, *data.group, "data.group");
  std::vector<Index> found;
  for (Index c = 0; c < std::ssize(table.columns); ++c) {
    if (table.columns[c].holds_text) found.push_back(c);
  }
  if (found.size() == 1) return found[0];
  refuse("has ", found.size(),
         " columns of text, so it is unclear which holds the group; set data.group (--group) to "
         "its name or number");
}

std::vector<Index> measured_columns(const Table& table, const DataConfig& data,
                                    const std::vector<Index>& taken,
                                    std::vector<std::string>& notes) {
  std::vector<Index> chosen;
  const auto among = [](const std::vector<Index>& list, Index c) {
    return std::find(list.begin(), list.end(), c) != list.end();
  };
  for (const Word& wanted : data.columns) {
    const Index c = find_column(table, wanted, "data.columns");
    const std::string fault = among(taken, c)    ? "holds the group"
                              : among(chosen, c) ? "is named twice"
                                                 : table.columns[c].unusable;
    if (!fault.empty()) refuse(table.column_place(c), ' ', fault, "; take it out of data.columns");
    chosen.push_back(c);
  }
  for (Index c = 0; c < std::ssize(table.columns) && data.columns.empty(); ++c) {
    if (among(taken, c)) continue;
    if (table.columns[c].unusable.empty()) {
      chosen.push_back(c);
    } else {
      notes.push_back(
          text("Left out ", table.column_place(c), ", which ", table.columns[c].unusable, '.'));
    }
  }
  if (chosen.empty()) refuse("has no column of measurements; check the file and data.columns");
  return chosen;
}

std::optional<Clock> find_clock(const Table& table) {
  constexpr Index fewest_rows = 16;
  const Index rows = table.values.rows();
  for (Index c = 0; c < table.values.cols() && rows >= fewest_rows && !table.rate; ++c) {
    const Array steps = table.values.col(c).tail(rows - 1) - table.values.col(c).head(rows - 1);
    if ((steps > 0).count() < rows * 9 / 10) continue;
    Array known = steps.isNaN().select(0, steps);
    const double usual = quantile(values_of(known), 0.5);
    // Rounded times jitter by a digit.
    const Eigen::ArrayX<bool> uneven = (steps - usual).abs() > 0.5 * usual;
    if (uneven.count() > rows / 10) continue;
    Clock clock{c, {}};
    for (Index row = 1; row < rows; ++row) {
      if (uneven[row - 1]) clock.gaps.push_back(row);
    }
    return clock;
  }
  return {};
}

}  // namespace bayesjd::internal

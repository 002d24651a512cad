#include "bayesjd/data/observations/columns.hpp"

#include <algorithm>
#include <map>

#include "bayesjd/core/message.hpp"
#include "bayesjd/data/formats/physical_units.hpp"
#include "bayesjd/data/formats/text.hpp"

namespace bayesjd::internal {
namespace {

std::string without_unit(std::string_view name) {
  return comparable(split_off_unit(name).first);
}

// Results from the first release store non-ASCII letters in EDF labels as "?", so this does too.
std::string without_accents(std::string_view name) {
  std::string plain;
  for (const char letter : comparable(name)) {
    const bool unknown = letter == '?' || static_cast<unsigned char>(letter) > 0x7f;
    if (!unknown || !plain.ends_with('?')) plain += unknown ? '?' : letter;
  }
  return plain;
}

std::string as_typed(std::string_view name) {
  return std::string(name);
}

// Returns the reason why the column is not fitted by default, or "" if it is.
std::string left_out_because(const Table& table, Index c) {
  const Column& column = table.columns[c];
  switch (column.kind) {
    case ColumnKind::trigger:
      return "holds triggers";
    case ColumnKind::clock:
      return "rises as time does";
    case ColumnKind::counter:
      return "counts or numbers the rows";
    case ColumnKind::auxiliary:
      return "is no EEG";
    case ColumnKind::unit:
      return "names the units";
    case ColumnKind::text:
      return "holds text";
    case ColumnKind::empty:
      return "is empty";
    default:
      return column.own_rate ? text("is sampled at ", *column.own_rate, " Hz, not ", *table.rate)
                             : "";
  }
}

// Whether all cells look like dates or times, such as 2020-02-29 or 29/02/2020 14:30.
bool holds_dates(const Table& table, Index c) {
  for (Index row = 0; row < table.values.rows(); ++row) {
    const std::string cell = table.cell(row, c);
    const bool has_parts =
        std::count_if(cell.begin(), cell.end(), [](char letter) {
          return letter == '-' || letter == '/' || letter == '.' || letter == ':';
        }) >= 2;
    if (!is_missing(cell) &&
        (!has_parts || cell.find_first_not_of("0123456789-/.: TZ+") != std::string::npos))
      return false;
  }
  return true;
}

bool is_among(const std::vector<Index>& list, Index c) {
  return std::find(list.begin(), list.end(), c) != list.end();
}

[[noreturn]] void refuse_column(const Table& table, const std::string& wanted,
                                std::string_view key) {
  std::vector<std::string> names;
  for (const Column& column : table.columns) {
    if (!column.name.empty()) names.push_back(column.name);
  }
  if (key == "the first file") {
    refuse("lacks the channel ", in_quotes(wanted),
           ", which the first file has; name the channels that all files share in data.columns");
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

std::string comparable(std::string_view name) {
  name = trimmed(name);
  return composed(lower_case(name.substr(0, name.find_last_not_of('.') + 1)));
}

std::vector<std::string> distinct_names(std::vector<std::string> names) {
  std::map<std::string, std::pair<Index, Index>> totals_and_seen;
  for (const std::string& name : names) ++totals_and_seen[name].first;
  for (std::string& name : names) {
    auto& [total, seen] = totals_and_seen[name];
    if (total > 1 && !name.empty()) name += text('-', seen++);
  }
  return names;
}

std::vector<std::string> distinct_names(const Table& table) {
  std::vector<std::string> names;
  for (const Column& column : table.columns) names.push_back(column.name);
  return distinct_names(std::move(names));
}

Index find_column(const Table& table, const Word& reference, std::string_view key) {
  const std::string& wanted = reference.word;
  const Index count = std::ssize(table.columns);
  if (const Index number = reference.number ? std::stoll(wanted) : 0;
      number >= 1 && number <= count)
    return number - 1;
  for (const auto spelt : {as_typed, comparable, without_unit, without_accents}) {
    if (spelt == without_accents && wanted.find('?') == std::string::npos) break;
    const std::string sought = spelt(wanted);
    std::vector<Index> matches;
    for (Index c = 0; c < count; ++c) {
      const std::string& name = table.columns[c].name;
      if (!name.empty() && spelt(name) == sought) matches.push_back(c);
    }
    if (matches.size() == 1) return matches[0];
    if (matches.size() > 1)
      refuse(key, " names ", in_quotes(wanted), ", which fits columns ", matches[0] + 1, " and ",
             matches[1] + 1, "; use the number");
  }
  const std::vector<std::string> names = distinct_names(table);
  const auto found = std::find(names.begin(), names.end(), wanted);
  if (wanted.empty() || found == names.end()) refuse_column(table, wanted, key);
  return found - names.begin();
}

std::optional<Index> own_unit_column(const Table& table, const DataConfig& data) {
  const auto& unit = data.design.unit;
  if (unit && data.design.path && std::ranges::count(data.paths, *data.design.path) > 0)
    return find_column(table, *unit, "design.unit");
  for (Index c = 0; unit && c < std::ssize(table.columns); ++c) {
    if (comparable(table.columns[c].name) == comparable(unit->word)) return c;
  }
  return {};
}

Index group_column(const Table& table, const DataConfig& data) {
  if (data.group) return find_column(table, *data.group, "data.group");
  std::vector<Index> found;
  for (Index c = 0; c < std::ssize(table.columns); ++c) {
    if (table.columns[c].kind == ColumnKind::text && c != own_unit_column(table, data))
      found.push_back(c);
  }
  const std::size_t count = found.size();
  if (count > 1) std::erase_if(found, [&](Index c) { return holds_dates(table, c); });
  if (found.size() == 1) return found[0];
  refuse("has ", count,
         " columns of text, so it is unclear which holds the group; set data.group (--group) to "
         "its name or number");
}

std::vector<Index> named_columns(const Table& table, const std::vector<Word>& names,
                                 std::string_view key, const std::vector<Index>& taken) {
  std::vector<Index> chosen;
  for (const Word& wanted : names) {
    const Index c = find_column(table, wanted, key);
    const std::string fault = is_among(taken, c)                 ? "holds the group"
                              : is_among(chosen, c)              ? "is named twice"
                              : table.columns[c].holds_numbers() ? ""
                                                                 : left_out_because(table, c);
    if (!fault.empty()) refuse(table.column_place(c), ' ', fault, "; take it out of data.columns");
    chosen.push_back(c);
  }
  return chosen;
}

std::vector<Index> signal_columns(const Table& table, const std::vector<Index>& taken,
                                  std::vector<std::string>& notes) {
  std::map<std::string, std::vector<Index>> by_reason;
  for (Index c = 0; c < std::ssize(table.columns); ++c) {
    if (!is_among(taken, c)) by_reason[left_out_because(table, c)].push_back(c);
  }
  for (const auto& [reason, columns] : by_reason) {
    if (reason.empty()) continue;
    std::vector<std::string> names;
    for (const Index c : columns)
      names.push_back(table.columns[c].name.empty() ? text(c + 1)
                                                    : in_quotes(table.columns[c].name));
    notes.push_back(columns.size() == 1
                        ? text("Left out ", table.column_place(columns[0]), ", which ", reason, '.')
                        : text("Left out columns ", listed(names, "and"), ": each ", reason, '.'));
  }
  if (by_reason[""].empty())
    refuse("has no column of measurements; check the file and data.columns");
  return by_reason[""];
}

}  // namespace bayesjd::internal

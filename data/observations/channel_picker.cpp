#include "bayesjd/data/observations/channel_picker.hpp"

#include <algorithm>
#include <map>

#include "bayesjd/core/message.hpp"
#include "bayesjd/core/platform/limits.hpp"
#include "bayesjd/data/formats/eeg/channels.hpp"
#include "bayesjd/data/formats/physical_units.hpp"
#include "bayesjd/data/observations/columns.hpp"
#include "bayesjd/data/observations/missing_codes.hpp"

namespace bayesjd::internal {
namespace {

bool has_names(const Table& table) {
  return !table.columns.back().name.empty();
}

// A caller's names are applied after the columns are classified, so that no name excludes a column.
void name_columns(const DataConfig& data, Table& table) {
  const std::vector<Column>& given = data.described.channels;
  for (std::size_t c = 0; given.size() == table.columns.size() && c < given.size(); ++c) {
    table.columns[c].name = given[c].name;
    table.columns[c].position = given[c].position;
  }
  const auto names = data.names_for(std::ssize(table.columns), has_names(table));
  for (std::size_t c = 0; c < names.size(); ++c) table.columns[c].name = names[c];
}

// A file without column names may have been fitted with columns that now look like clocks or
// triggers. This turns them back into signals, from the last, until there are `wanted` signals.
void take_back_columns(Index wanted, Table& table) {
  Index signals = std::count_if(table.columns.begin(), table.columns.end(),
                                [](const Column& column) { return column.is_signal(); });
  for (auto column = table.columns.rbegin(); column != table.columns.rend() && signals < wanted;
       ++column) {
    if (column->is_signal() || !column->holds_numbers()) continue;
    column->kind = ColumnKind::signal;
    ++signals;
  }
}

void take_rate_of(const std::vector<Index>& columns, Table& table) {
  const auto rate_of = [&](Index c) {
    return table.columns[c].own_rate ? table.columns[c].own_rate : table.rate;
  };
  for (const Index c : columns) {
    if (rate_of(c) == rate_of(columns[0])) continue;
    refuse(table.column_place(c), " is sampled at ", *rate_of(c), " Hz, but ",
           table.column_place(columns[0]), " at ", *rate_of(columns[0]),
           "; name channels of one rate in data.columns");
  }
  if (const auto rate = table.columns[columns[0]].own_rate) use_rate(table, *rate);
}

// Refuses values so small that their squares underflow, which would make a channel look constant.
void check_scale(const Table& table, const std::vector<Index>& columns) {
  for (const Index c : columns) {
    const auto values = table.values.col(c);
    const auto is_ordinary = [](double value) { return std::abs(value) >= least_squarable; };
    if (std::any_of(values.begin(), values.end(), is_ordinary)) continue;
    const auto tiny = std::find_if(values.begin(), values.end(),
                                   [](double value) { return std::abs(value) > 0; });
    if (tiny == values.end()) continue;
    refuse(table.column_place(c), " holds values such as ", decimal(*tiny, 2),
           ", which are too small to square; rescale them, or leave it out with data.columns");
  }
}

// Returns the units to convert to. Voltages take their commonest unit, and so do magnetic fields.
// Other quantities, such as lengths in a table, keep the units that they have.
std::vector<std::string> commonest_units(std::vector<std::string> units) {
  std::map<std::string, Index> counts;
  for (const std::string& unit : units) ++counts[unit];
  std::map<std::string, std::string> commonest;
  for (const std::string& unit : units) {
    std::string& best = commonest.try_emplace(base_unit(unit), unit).first->second;
    if (counts[unit] > counts[best]) best = unit;
  }
  for (std::string& unit : units) {
    const std::string base = base_unit(unit);
    if (base == "V" || base.starts_with('T')) unit = commonest[base];
  }
  return units;
}

}  // namespace

std::vector<Index> ChannelPicker::wanted_columns(Table& table, const std::vector<Index>& taken) {
  if (!data_.columns.empty()) return named_columns(table, data_.columns, "data.columns", taken);
  if (data_.fitted && !data_.fitted->names.empty() && has_names(table)) {
    std::vector<Word> names;
    for (const std::string& name : distinct_names(data_.fitted->names)) names.push_back({name});
    return named_columns(table, names, data_.fitted->source, taken);
  }
  // Reuse the first file's column kinds, since a trigger channel may be silent in this file.
  for (std::size_t c = 0; c < std::min(table.columns.size(), first_file_.size()); ++c) {
    Column& column = table.columns[c];
    if (table.columns.size() == first_file_.size() && column.name == first_file_[c].name &&
        column.holds_numbers() && first_file_[c].holds_numbers())
      column.kind = first_file_[c].kind;
  }
  if (data_.fitted && !has_names(table))
    take_back_columns(data_.fitted->channels +
                          std::count_if(taken.begin(), taken.end(),
                                        [&](Index c) { return table.columns[c].is_signal(); }),
                      table);
  return signal_columns(table, taken, table.notes);
}

void ChannelPicker::match_first_file(const Table& table, std::vector<Index>& columns) const {
  const std::vector<std::string>& first = observations_.channels;
  if (columns.size() != observations_.units.size()) {
    refuse("has ", columns.size(), " channels, but the first file has ", observations_.units.size(),
           "; name those that they share in data.columns");
  }
  const std::vector<std::string> names = distinct_names(table);
  for (std::size_t n = 0; n < first.size(); ++n) {
    if (!names[columns[n]].empty() && names[columns[n]] != first[n])
      columns[n] = find_column(table, {first[n]}, "the first file");
  }
}

// Returns the first file's units or, while that file is being read, those of a stored result.
const std::vector<std::string>& ChannelPicker::earlier_units() const {
  return first_file_.empty() && data_.fitted && data_.fitted->units ? *data_.fitted->units
                                                                    : observations_.units;
}

std::vector<std::string> ChannelPicker::target_units(const Table& table,
                                                     const std::vector<Index>& columns) const {
  std::vector<std::string> own;
  own.reserve(columns.size());
  for (const Index c : columns) own.push_back(table.columns[c].unit);
  const bool as_stored = data_.fitted && !data_.fitted->units;
  std::vector<std::string> targets = as_stored ? own : commonest_units(own);
  const std::vector<std::string>& given = earlier_units();
  for (std::size_t n = 0; given.size() == targets.size() && n < targets.size(); ++n) {
    if (!given[n].empty()) targets[n] = given[n];
  }
  return targets;
}

void ChannelPicker::convert(Table& table, const std::vector<Index>& columns) {
  const std::vector<std::string> targets = target_units(table, columns);
  const std::string source =
      data_.fitted && data_.fitted->units ? data_.fitted->source : "the first file";
  const std::vector<std::string>& before = earlier_units();
  std::map<std::pair<std::string, std::string>, std::vector<Index>> converted;
  for (std::size_t n = 0; n < columns.size(); ++n) {
    const std::string& unit = table.columns[columns[n]].unit;
    if (!unit.empty() && before.size() == columns.size() && before[n].empty()) {
      observations_.note(text("The data is in ", in_quotes(targets[n]), ", but ", source,
                              " has no unit. It was taken to have that one."));
    }
    if (unit == targets[n]) continue;
    if (unit.empty()) {
      observations_.note(text("A file gives no unit, so it was taken to be in ",
                              in_quotes(targets[n]), ", as ", source, " is."));
      continue;
    }
    const auto factor = unit_factor(unit, targets[n]);
    if (!factor) {
      refuse(table.column_place(columns[n]), " is in ", in_quotes(unit), ", but in ",
             in_quotes(targets[n]), " in ", source, "; convert one of them");
    }
    table.values.col(columns[n]) *= *factor;
    if (factor != 1) converted[{unit, targets[n]}].push_back(columns[n]);
  }
  for (const auto& [units, which] : converted) {
    observations_.note(
        text("Converted ",
             which.size() == 1 ? table.column_place(which[0]) : text(which.size(), " channels"),
             " from ", units.first, " to ", units.second, '.'));
  }
  if (first_file_.empty()) observations_.units = targets;
}

void ChannelPicker::describe_channels(const Table& table, const std::vector<Index>& columns) {
  const std::vector<std::string> names = distinct_names(table);
  std::vector<std::string> other_quantities;
  Index voltages = 0;
  for (const Index c : columns) {
    const Column& column = table.columns[c];
    observations_.channels.push_back(names[c]);
    observations_.positions.push_back(column.position);
    voltages += base_unit(column.unit) == "V" ? 1 : 0;
    if (!column.unit.empty() && base_unit(column.unit) != "V") other_quantities.push_back(names[c]);
  }
  if (std::count(observations_.channels.begin(), observations_.channels.end(), "") > 0)
    observations_.channels.clear();
  if (data_.columns.empty() && !data_.fitted && !other_quantities.empty() &&
      voltages > std::ssize(other_quantities)) {
    observations_.note(text("Beside the voltages, other quantities were fitted too: ",
                            listed_in_quotes(other_quantities, "and"),
                            ". data.columns can leave them out."));
  }
  for (const Column& column : table.columns)
    first_file_.push_back({column.name, column.unit, column.kind});
}

std::vector<Index> ChannelPicker::choose(Table& table, const std::vector<Index>& taken) {
  name_columns(data_, table);
  std::vector<Index> columns = wanted_columns(table, taken);
  if (!first_file_.empty()) match_first_file(table, columns);
  if (std::ssize(columns) > max_size) {
    refuse("has ", columns.size(), " columns, over the limit of ", max_size,
           "; set data.transpose if its rows are the channels");
  }
  take_rate_of(columns, table);
  for (const std::string& note : table.notes) observations_.note(note);
  blank_codes(data_.missing_values, columns, table);
  if (!data_.fitted) check_scale(table, columns);
  if (!table.is_recorded()) note_likely_codes(table, columns, observations_);
  convert(table, columns);
  if (first_file_.empty()) describe_channels(table, columns);
  return columns;
}

std::vector<Index> ChannelPicker::complete_rows(const Table& table,
                                                const std::vector<Index>& columns,
                                                const std::vector<Index>& taken,
                                                const RowMask& skipped) {
  constexpr std::string_view advice =
      "fill it in, or set data.missing to \"drop\" (--missing drop) to leave such rows out";
  RowMask suspect = RowMask::Constant(table.values.rows(), !taken.empty());
  for (const Index c : columns) suspect = suspect || !table.values.col(c).array().isFinite();
  std::vector<Index> kept;
  for (Index row = 0; row < table.values.rows(); ++row) {
    if (skipped[row]) continue;
    const auto missing = [&](Index c) {
      return std::isnan(table.values(row, c)) && is_missing(table.cell(row, c));
    };
    if (suspect[row] && data_.missing == Missing::drop &&
        (std::any_of(columns.begin(), columns.end(), missing) ||
         std::any_of(taken.begin(), taken.end(), missing))) {
      ++observations_.missing_rows;
      continue;
    }
    for (std::size_t n = 0; suspect[row] && n < columns.size(); ++n)
      check_cell(table, row, columns[n], advice);
    for (const Index c : taken) {
      if (missing(c)) check_cell(table, row, c, advice);
    }
    kept.push_back(row);
  }
  if (skipped.all())
    refuse(
        "is marked as bad throughout; set data.bad to \"keep\" (--bad keep) to use it all the "
        "same");
  if (kept.empty())
    refuse("has a missing value in every row; leave the incomplete columns out with data.columns");
  return kept;
}

}  // namespace bayesjd::internal

#include "bayesjd/datasets/observations.hpp"

#include <algorithm>
#include <numeric>

#include "bayesjd/core/limits.hpp"
#include "bayesjd/core/message.hpp"
#include "bayesjd/datasets/columns.hpp"
#include "bayesjd/io/read.hpp"
#include "bayesjd/signals/band_pass.hpp"
#include "bayesjd/signals/covariance.hpp"
#include "bayesjd/signals/resolution.hpp"

namespace bayesjd::internal {

Table table_of(FileContent content, const DataConfig& data) {
  Table table = to_table(std::move(content));
  if (!data.transpose) return table;
  const Table numbers = to_table(to_array(std::move(table)));
  return {.columns = std::vector<Column>(numbers.values.rows()),
          .values = numbers.values.transpose()};
}

Matrix filtered(const Matrix& samples, const std::vector<double>& band,
                std::optional<double> rate) {
  if (band.empty()) return samples;
  if (!rate) refuse("has no sample rate to filter by; set data.rate, in Hz");
  if (band[1] >= *rate / 2)
    refuse("is sampled at ", *rate, " Hz, so the band cannot reach ", band[1], " Hz; stay under ",
           *rate / 2);
  return band_pass(samples, band[0] / *rate, band[1] / *rate);
}

std::string Observations::channel_name(Index channel) const {
  return channels.empty() ? std::to_string(channel + 1) : in_quotes(channels[channel]);
}

std::vector<Index> ChannelPicker::match(const Table& table, std::vector<Index> columns) {
  if (first_.empty()) {
    for (const Index c : columns) first_.push_back(table.columns[c]);
    const auto named = [](const Column& column) { return !column.name.empty(); };
    if (std::all_of(first_.begin(), first_.end(), named)) {
      for (const Column& column : first_) observations_.channels.push_back(column.name);
    }
    return columns;
  }
  if (columns.size() != first_.size()) {
    refuse("has ", columns.size(), " channels, but the first file has ", first_.size(),
           "; name those that they share in data.columns");
  }
  for (std::size_t n = 0; n < columns.size(); ++n) {
    const std::string& name = table.columns[columns[n]].name;
    if (!observations_.channels.empty() && !name.empty() && name != first_[n].name)
      columns[n] = find_column(table, {first_[n].name}, "the first file");
    if (table.columns[columns[n]].unit != first_[n].unit) {
      refuse(table.column_place(columns[n]), " is in ", in_quotes(table.columns[columns[n]].unit),
             ", but in ", in_quotes(first_[n].unit), " in the first file; convert one of them");
    }
  }
  return columns;
}

std::vector<Index> ChannelPicker::pick(const Table& table, const std::vector<Index>& taken,
                                       Matrix& samples) {
  std::vector<std::string> notes = table.notes;
  const std::vector<Index> columns = match(table, measured_columns(table, data_, taken, notes));
  if (std::ssize(columns) > max_size) {
    refuse("has ", columns.size(), " columns, over the limit of ", max_size,
           "; set data.transpose if its rows are the channels");
  }
  for (const std::string& note : notes) {
    if (std::count(observations_.notes.begin(), observations_.notes.end(), note) == 0)
      observations_.notes.push_back(note);
  }
  constexpr std::string_view advice =
      "fill it in, or set data.missing to \"drop\" (--missing drop) to leave such rows out";
  Eigen::ArrayX<bool> suspect = Eigen::ArrayX<bool>::Constant(table.values.rows(), !taken.empty());
  for (const Index c : columns) suspect = suspect || !table.values.col(c).array().isFinite();
  std::vector<Index> kept;
  for (Index row = 0; row < table.values.rows(); ++row) {
    const auto missing = [&](Index c) {
      return std::isnan(table.values(row, c)) && is_missing(table.cell(row, c));
    };
    if (suspect[row] && data_.missing == Missing::drop &&
        (std::any_of(columns.begin(), columns.end(), missing) ||
         std::any_of(taken.begin(), taken.end(), missing))) {
      ++observations_.dropped_rows;
      continue;
    }
    for (std::size_t n = 0; suspect[row] && n < columns.size(); ++n)
      check_cell(table, row, columns[n], advice);
    for (const Index c : taken) {
      if (missing(c)) check_cell(table, row, c, advice);
    }
    kept.push_back(row);
  }
  if (kept.empty())
    refuse("has a missing value in every row; leave the incomplete columns out with data.columns");
  samples = table.values(kept, columns);
  return kept;
}

std::vector<Index> marked_cuts(const Table& table) {
  std::vector<Index> cuts;
  for (const Event& event : table.events) {
    const double row = std::round(event.onset * table.rate.value_or(0));
    const bool inside = row > 0 && row < static_cast<double>(table.values.rows());
    if (inside && lower_case(event.label).find("boundary") != std::string::npos)
      cuts.push_back(static_cast<Index>(row));
  }
  cuts.erase(std::unique(cuts.begin(), cuts.end()), cuts.end());
  return cuts;
}

std::vector<std::string> labels_for(const DataConfig& data, std::optional<Index> count) {
  if (!data.has_labels()) return {};
  const Path path = data.labels.value_or(data.paths[0]);
  return at_place(path.string(), [&] {
    std::vector<std::string> labels = data.given_labels;
    for (std::string& label : labels) label = plain_label(label);
    if (labels.empty()) labels = read_labels(path, data.labels_variable);
    const bool headed = data.given_labels.empty() && labels.size() > 1 && !is_numeral(labels[0]) &&
                        std::count(labels.begin(), labels.end(), labels[0]) == 1;
    if (headed && std::ssize(labels) != count) labels.erase(labels.begin());
    if (count && std::ssize(labels) != count)
      refuse("has ", labels.size(), " labels for ", *count,
             " trials or rows; give one label for each");
    const auto missing = std::find_if(labels.begin(), labels.end(), is_missing);
    if (count && missing != labels.end())
      refuse("label ", missing - labels.begin() + 1,
             " is missing; give it a name, and leave that class out of csp.classes");
    return labels;
  });
}

Matrix stacked(const Matrices& parts) {
  Index rows = 0;
  for (const Matrix& part : parts) rows += part.rows();
  Matrix whole(rows, parts[0].cols());
  rows = 0;
  for (const Matrix& part : parts)
    whole.middleRows(std::exchange(rows, rows + part.rows()), part.rows()) = part;
  return whole;
}

Observations read_grouped_samples(const DataConfig& data, Use use) {
  const bool labelled_apart = data.has_labels();
  Observations observations;
  ChannelPicker picker(data, observations);
  Matrices parts(data.paths.size());
  Index rows = 0;
  for (std::size_t n = 0; n < parts.size(); ++n) {
    at_place(data.paths[n].string(), [&] {
      const Table table = table_of(data.content(data.paths[n]), data);
      std::vector<Index> group;
      try {
        if (!labelled_apart || data.group) group = {group_column(table, data)};
      } catch (const InputError&) {
        if (use == Use::fit) throw;
      }
      for (const Index row : picker.pick(table, group, parts[n])) {
        observations.numbers.push_back(rows + row + 1);
        if (!group.empty()) observations.labels.push_back(plain_label(table.cell(row, group[0])));
      }
      rows += table.values.rows();
    });
  }
  if (labelled_apart) {
    const std::vector<std::string> labels = labels_for(data, rows);
    observations.labels.clear();
    for (const Index number : observations.numbers)
      observations.labels.push_back(labels[number - 1]);
  }
  if (observations.labels.size() != observations.numbers.size()) observations.labels.clear();
  observations.samples = stacked(parts);
  observations.rounding.variances = rounding_variances(observations.samples);
  return observations;
}

}  // namespace bayesjd::internal

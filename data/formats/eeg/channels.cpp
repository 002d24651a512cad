#include "bayesjd/data/formats/eeg/channels.hpp"

#include <algorithm>
#include <cmath>
#include <map>

#include "bayesjd/core/message.hpp"
#include "bayesjd/core/platform/limits.hpp"
#include "bayesjd/data/formats/eeg/channel_kinds.hpp"
#include "bayesjd/data/formats/eeg/triggers.hpp"

namespace bayesjd::internal {
namespace {

// Returns the sample rate of most electrodes or, if there are none, the rate with the most data. A
// rate that at least two signals share always comes before one that a single signal has.
double main_rate(const Table& table) {
  struct Tally {
    Index electrodes = 0;
    Index signals = 0;
  };
  std::map<double, Tally> tallies;
  for (const Column& column : table.columns) {
    if (!column.own_rate || !column.holds_numbers()) continue;
    Tally& tally = tallies[*column.own_rate];
    tally.electrodes += column.kind == ColumnKind::electrode ? 1 : 0;
    tally.signals += column.is_signal() ? 1 : 0;
  }
  const auto weight = [](const std::pair<const double, Tally>& item) {
    const auto& [rate, tally] = item;
    return std::tuple(tally.signals > 1, tally.electrodes,
                      static_cast<double>(tally.signals) * rate, rate);
  };
  if (tallies.empty()) refuse("holds no samples; record or copy it again");
  return std::max_element(tallies.begin(), tallies.end(),
                          [&](const auto& a, const auto& b) { return weight(a) < weight(b); })
      ->first;
}

void check_rate(double rate) {
  if (rate >= 1e-9 && rate <= 1e12) return;
  refuse("gives its sample rate as ", rate, " Hz, so its header is damaged; export it again");
}

}  // namespace

EventRole role_of(std::string_view label) {
  const std::string lower = lower_case(label);
  if (lower.find("boundary") != std::string::npos) return EventRole::cut;
  return lower.starts_with("bad") ? EventRole::bad : EventRole::cue;
}

Table finish_recording(Table table) {
  for (const Column& column : table.columns) {
    if (column.own_rate) check_rate(*column.own_rate);
  }
  const bool apart = table.values.size() == 0;
  if (apart) table.rate = 1;
  check_rate(table.rate.value());
  mark_named_kinds(table);
  mark_stepping_channels(table);
  if (apart) use_rate(table, main_rate(table));
  if (table.values.rows() == 0) refuse("holds no samples; record or copy it again");
  std::erase_if(table.events, [](const Event& event) { return !std::isfinite(event.onset); });
  for (Event& event : table.events) {
    if (!std::isfinite(event.duration) || event.duration < 0) event.duration = 0;
  }
  add_trigger_events(table);
  return table;
}

void use_rate(Table& table, double rate) {
  const Index count = std::ssize(table.columns);
  Index rows = 0;
  for (Index c = 0; c < count; ++c) {
    Column& column = table.columns[c];
    if (!column.own_rate && table.values.size() > 0) {
      column.own_samples = table.values.col(c);
      column.own_rate = table.rate;
    }
    if (column.own_rate == rate) rows = column.own_samples.size();
  }
  check_value_count({rows, count});
  table.rate = rate;
  table.values.resize(rows, count);
  for (Index c = 0; c < count; ++c) {
    Column& column = table.columns[c];
    if (column.own_rate == rate) {
      table.values.col(c) = std::exchange(column.own_samples, {});
      column.own_rate.reset();
    } else {
      table.values.col(c).setZero();
    }
  }
}

Table join_epochs(const Matrices& epochs) {
  Table table{.columns = std::vector<Column>(epochs.at(0).cols())};
  Index rows = 0;
  for (const Matrix& epoch : epochs)
    table.epochs.push_back({std::exchange(rows, rows + epoch.rows()), epoch.rows()});
  table.values.resize(rows, epochs[0].cols());
  for (std::size_t n = 0; n < epochs.size(); ++n)
    table.values.middleRows(table.epochs[n].first, epochs[n].rows()) = epochs[n];
  return table;
}

}  // namespace bayesjd::internal

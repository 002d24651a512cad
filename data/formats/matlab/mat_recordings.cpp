#include "bayesjd/data/formats/matlab/mat_recordings.hpp"

#include <algorithm>
#include <cmath>
#include <span>

#include "bayesjd/core/message.hpp"
#include "bayesjd/data/formats/eeg/channels.hpp"
#include "bayesjd/data/formats/physical_units.hpp"
#include "bayesjd/data/formats/text.hpp"

namespace bayesjd::internal {
namespace {

bool shares_axis(const MatArray& array, std::size_t axis) {
  return std::all_of(array.parts.begin(), array.parts.end(), [&](const MatValue& part) {
    return part.shape.size() == 2 && part.shape[axis] == array.parts[0].shape[axis];
  });
}

Table join_parts(const MatArray& array, bool rows_are_channels) {
  Matrices epochs;
  for (const MatValue& part : array.parts) {
    epochs.push_back(part.matrix());
    if (rows_are_channels) epochs.back().transposeInPlace();
  }
  return join_epochs(epochs);
}

void name_channels(const MatValue& names, Table& table) {
  if (names.kind == MatValue::Kind::numbers) return;
  const std::vector<std::string> words = names.words();
  for (std::size_t c = 0; words.size() == table.columns.size() && c < words.size(); ++c)
    table.columns[c].name = words[c];
}

// Returns the axes of the trials, the channels and the times in FieldTrip's timelocked data. Older
// files give only the dimord of the average, and then the axes are in that default order.
std::array<std::size_t, 3> timelock_axes(const MatValue& data) {
  const std::string order = data.field(data.has("trialdimord") ? "trialdimord" : "dimord").word();
  const std::vector<std::string_view> names = split_at(order, '_');
  const auto place = [&](std::string_view name) {
    return static_cast<std::size_t>(std::find(names.begin(), names.end(), name) - names.begin());
  };
  if (names.size() != 3 || place("chan") == 3 || place("time") == 3) return {0, 1, 2};
  return {3 - place("chan") - place("time"), place("chan"), place("time")};
}

bool is_timelocked(const MatValue& data) {
  const MatValue trials = data.field("trial");
  const auto [trial, channel, time] = timelock_axes(data);
  return trials.kind == MatValue::Kind::numbers && trials.shape.size() == 3 &&
         std::ssize(data.field("label").words()) == trials.shape[channel] &&
         data.field("time").count() == trials.shape[time];
}

Index trial_count(const MatValue& data) {
  const MatValue trials = data.field("trial");
  return is_timelocked(data) ? trials.shape[timelock_axes(data)[0]] : trials.count();
}

Table join_timelocked(const MatArray& array) {
  using Stride = Eigen::Stride<Eigen::Dynamic, Eigen::Dynamic>;
  Matrices epochs;
  for (const MatValue& data : array.owners) {
    const MatValue trials = data.field("trial");
    const std::vector<Index>& shape = trials.shape;
    const std::array strides = {Index{1}, shape[0], shape[0] * shape[1]};
    const auto [trial, channel, time] = timelock_axes(data);
    const std::vector<double> values = trials.numbers();
    for (Index n = 0; n < shape[trial]; ++n) {
      epochs.emplace_back(Eigen::Map<const Matrix, 0, Stride>(values.data() + n * strides[trial],
                                                              shape[time], shape[channel],
                                                              {strides[channel], strides[time]}));
    }
  }
  return join_epochs(epochs);
}

// Gives the trials of one FieldTrip struct their labels and times. Returns the rate, or NaN.
double describe_trials(const MatValue& data, std::span<Epoch> epochs) {
  const MatValue times = data.field("time");
  const MatValue classes = data.field("trialinfo");
  const Index count = std::ssize(epochs);
  const std::vector<std::string> labels =
      classes.count() == count ? classes.words() : std::vector<std::string>();
  double rate = data.field("fsample").number();
  for (Index n = 0; n < count; ++n) {
    if (std::ssize(labels) == count) epochs[n].label = labels[n];
    const bool each_its_own = times.kind == MatValue::Kind::cells && times.count() == count;
    const std::vector<double> time = (each_its_own ? times[n] : times).numbers();
    if (time.size() < 2 || !std::isfinite(time[0])) continue;
    epochs[n].event_time = -time[0];
    if (std::isnan(rate)) rate = static_cast<double>(time.size() - 1) / (time.back() - time[0]);
  }
  return rate;
}

[[noreturn]] void refuse_unlike_sets() {
  refuse(
      "holds data sets that differ in channels or sample rate; choose one, as in data{1}, with "
      "data.variable");
}

void add_bnci_trials(const MatValue& run, const Epoch& rows, Table& table) {
  const std::vector<double> starts = run.field("trial").numbers();
  const std::vector<std::string> classes = run.field("y").words();
  const std::vector<double> artifacts = run.field("artifacts").numbers();
  if (classes.size() != starts.size()) return;
  const auto seconds = [&](double sample) {
    return (static_cast<double>(rows.first) + sample - 1) / table.rate.value();
  };
  for (std::size_t n = 0; n < starts.size(); ++n) {
    const double onset = seconds(starts[n]);
    table.events.push_back({onset, 0, classes[n]});
    if (artifacts.size() != starts.size() || artifacts[n] == 0) continue;
    const double end = n + 1 < starts.size() ? starts[n + 1] : static_cast<double>(rows.length + 1);
    table.events.push_back({onset, seconds(end) - onset, "artifacts", EventRole::bad});
  }
}

}  // namespace

bool is_fieldtrip(const MatArray& array) {
  if (array.field != "trial" || array.owners.empty()) return false;
  if (std::all_of(array.owners.begin(), array.owners.end(), is_timelocked)) return true;
  if (array.label.shape.size() != 3 || !shares_axis(array, 0)) return false;
  Index trials = 0;
  for (const MatValue& data : array.owners) {
    if (!data.has("fsample") && !data.has("time")) return false;
    trials += data.field("trial").count();
  }
  return trials == std::ssize(array.parts);
}

Table read_fieldtrip(const MatArray& array) {
  const MatValue& first = array.owners[0];
  for (const MatValue& data : array.owners) {
    if (data.field("label").words() != first.field("label").words()) refuse_unlike_sets();
  }
  Table table = is_timelocked(first) ? join_timelocked(array) : join_parts(array, true);
  name_channels(first.field("label"), table);
  const MatValue header = first.field("hdr");
  const std::vector<std::string> names = header.field("label").words();
  const std::vector<std::string> units = header.field("chanunit").words();
  for (Column& column : table.columns) {
    const std::size_t n = std::find(names.begin(), names.end(), column.name) - names.begin();
    if (n < names.size() && n < units.size() && units[n] != "unknown")
      column.unit = plain_unit(units[n]);
  }

  double rate = undefined;
  std::span<Epoch> rest = table.epochs;
  for (const MatValue& data : array.owners) {
    const auto count = static_cast<std::size_t>(trial_count(data));
    const double own_rate = describe_trials(data, rest.first(count));
    rest = rest.subspan(count);
    if (std::abs(own_rate / rate - 1) > 1e-6) refuse_unlike_sets();
    rate = own_rate;
  }
  if (table.epochs.size() == 1) table.epochs.clear();
  if (std::isnan(rate)) return table;
  table.rate = rate;
  return finish_recording(std::move(table));
}

bool is_bnci(const MatArray& array) {
  const auto is_run = [](const MatValue& run) { return run.field("fs").number() > 0; };
  return array.field == "X" && array.owners.size() == array.parts.size() && shares_axis(array, 1) &&
         array.label.shape[0] > array.label.shape[1] &&
         std::all_of(array.owners.begin(), array.owners.end(), is_run) &&
         (array.parts.size() > 1 || array.owners[0].has("trial"));
}

Table read_bnci(const MatArray& array) {
  Table table = join_parts(array, false);
  table.rate = array.owners[0].field("fs").number();
  name_channels(array.owners[0].field("channels"), table);
  const std::vector<Epoch> runs = std::exchange(table.epochs, {});
  for (std::size_t n = 0; n < runs.size(); ++n) {
    if (array.owners[n].field("fs").number() != table.rate)
      refuse("has runs at different sample rates; choose one, as in data{1}.X, with data.variable");
    if (n > 0)
      table.events.push_back(
          {static_cast<double>(runs[n].first) / *table.rate, 0, "run", EventRole::cut});
    add_bnci_trials(array.owners[n], runs[n], table);
  }
  return finish_recording(std::move(table));
}

Table read_ragged(const MatArray& array) {
  Table table = join_parts(array, shares_axis(array, 0));
  table.notes.push_back(text(in_quotes(array.label.name), " was taken for ", table.epochs.size(),
                             " epochs of ", table.columns.size(), " channels and unequal length."));
  return table;
}

}  // namespace bayesjd::internal

#include "bayesjd/data/formats/matlab/eeglab.hpp"

#include <cmath>

#include "bayesjd/core/message.hpp"
#include "bayesjd/core/platform/limits.hpp"
#include "bayesjd/data/formats/arrays/elements.hpp"
#include "bayesjd/data/formats/eeg/channels.hpp"
#include "bayesjd/data/formats/matlab/eeglab_epochs.hpp"

namespace bayesjd::internal {
namespace {

Index set_size(const MatValue& set, std::string_view field) {
  const double value = set.has(field) ? set.field(field).number() : 1;
  if (!(value >= 1 && value < 1e15) || value != std::floor(value))
    refuse("has no valid EEG.", field, "; load it in EEGLAB and save it again");
  return static_cast<Index>(value);
}

// In both EEG.data and the .fdt file, the channel index runs fastest.
Matrix set_samples(const MatValue& set, const Path& path, Index channels, Index rows,
                   std::vector<std::string>& notes) {
  const auto check_count = [&](std::uintmax_t found, std::string_view what) {
    const auto wanted = static_cast<std::uintmax_t>(channels * rows);
    if (found == wanted) return;
    refuse(what, " holds ", found, " values, not the ", wanted, " of ", channels, " channels and ",
           rows, " samples: it is ", found < wanted ? "truncated" : "of another data set",
           "; copy it again");
  };
  const auto file = eeglab_samples_file(set, path, notes);
  if (!file) {
    const MatValue data = set.field("data");
    check_count(data.count(), "EEG.data");
    if (channels > 1 && data.shape[0] != channels)
      refuse("has EEG.data with ", data.shape[0], " rows for ", channels,
             " channels; save it again in EEGLAB");
    const std::vector<double> values = data.numbers();
    return Eigen::Map<const RowMatrix>(values.data(), rows, channels);
  }
  const std::string name = file->filename().string();
  const ElementType single = find_element_type("f4").value();
  check_count(std::filesystem::file_size(*file) / single.size, name);
  const std::string bytes = at_place(name, [&] { return read_samples_file(*file); });
  // The older .dat holds one channel after another.
  const bool by_channel = lower_case(file->extension().string()) == ".dat";
  std::vector<Vector> columns =
      read_records(bytes, std::vector<StoredSignal>(channels, {single, by_channel ? rows : 1}));
  check_count(columns[0].size() * channels, name);
  Matrix samples(rows, channels);
  for (Index c = 0; c < channels; ++c) samples.col(c) = std::exchange(columns[c], {});
  return samples;
}

// Z points up, and chaninfo.nosedir says which of the other axes points to the nose.
std::optional<Position> set_position(const std::string& nose, double x, double y, double z) {
  if (nose == "+y") return direction_of(x, y, z);
  if (nose == "-y") return direction_of(-x, -y, z);
  return nose == "-x" ? direction_of(y, -x, z) : direction_of(-y, x, z);
}

std::vector<Column> set_channels(const MatValue& set, Index channels) {
  const std::string nose = lower_case(set.field("chaninfo").field("nosedir").word());
  std::vector<Column> columns(channels, {.unit = "uV"});
  const MatValue locations = set.field("chanlocs");
  for (Index c = 0; c < channels && locations.count() >= channels; ++c) {
    const auto field = [&](std::string_view name) { return locations.field(name, c); };
    columns[c].name = field("labels").word();
    columns[c].position =
        set_position(nose, field("X").number(), field("Y").number(), field("Z").number());
    const std::string type = lower_case(field("type").word());
    if (type == "stim" || type.starts_with("trig")) columns[c].kind = ColumnKind::trigger;
  }
  return columns;
}

// EEGLAB's latencies count samples from 1, and run on through all epochs.
std::vector<Event> set_events(const MatValue& set, double rate) {
  std::vector<Event> events;
  const MatValue list = set.field("event");
  for (Index n = 0; list.has("latency") && n < list.count(); ++n) {
    const std::string type = list.field("type", n).word();
    Event& event = events.emplace_back(Event{(list.field("latency", n).number() - 1) / rate,
                                             list.field("duration", n).number() / rate, type,
                                             type == "-99" ? EventRole::cut : role_of(type)});
    if (type.empty()) event.role = EventRole::aside;
  }
  return events;
}

}  // namespace

std::optional<MatValue> find_eeglab_set(const MatValue& root) {
  MatValue set = root;
  for (int level = 0; level < 3; ++level) {
    if (set.count() == 1 && set.has("data") && set.has("srate") && set.has("nbchan") &&
        set.has("pnts"))
      return set;
    set = set.field("EEG");
  }
  return {};
}

std::optional<Path> eeglab_samples_file(const MatValue& set, const Path& path,
                                        std::vector<std::string>& notes) {
  const MatValue data = set.field("data");
  if (data.kind != MatValue::Kind::characters) return {};
  return file_beside(path, data.word(), notes);
}

Table read_eeglab(const MatValue& set, const Path& path) {
  const Index channels = set_size(set, "nbchan");
  const Index trials = set_size(set, "trials");
  const Index length = set_size(set, "pnts");
  check_value_count({channels, length, trials});
  Table table{.rate = set.field("srate").number()};
  table.values = set_samples(set, path, channels, length * trials, table.notes);
  table.columns = set_channels(set, channels);
  table.events = set_events(set, *table.rate);
  if (trials > 1) add_eeglab_epochs(set, trials, table);
  return finish_recording(std::move(table));
}

}  // namespace bayesjd::internal

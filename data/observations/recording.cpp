#include "bayesjd/data/observations/recording.hpp"

#include <algorithm>

#include "bayesjd/core/message.hpp"
#include "bayesjd/data/formats/eeg/channel_kinds.hpp"
#include "bayesjd/data/observations/clocks.hpp"
#include "bayesjd/data/observations/epochs.hpp"
#include "bayesjd/data/observations/marks.hpp"
#include "bayesjd/data/signals/covariance.hpp"
#include "bayesjd/data/signals/resolution.hpp"

namespace bayesjd::internal {
namespace {

Table read_recording_file(const Path& path, const DataConfig& data, Observations& observations) {
  FileContent content = data.content(path);
  const auto* array = std::get_if<NumericArray>(&content);
  if (array && array->shape.size() == 3) return epochs_of(*array, data, {}, observations);
  return table_of(std::move(content), data);
}

// Several single-channel files are joined as one recording, since one channel cannot be unmixed.
void join_channels(std::vector<Table>& tables, const std::vector<Path>& paths) {
  const auto mono = [](const Table& table) { return table.values.cols() == 1; };
  if (tables.size() < 2 || !std::all_of(tables.begin(), tables.end(), mono)) return;
  Table joined{.columns = std::vector<Column>(tables.size()),
               .rate = tables[0].rate,
               .sound = tables[0].sound};
  joined.values.resize(tables[0].values.rows(), std::ssize(tables));
  for (Index n = 0; n < std::ssize(tables); ++n) {
    if (tables[n].values.rows() != joined.values.rows() || tables[n].rate != joined.rate) {
      refuse(paths[n].string(), ": differs in length or sample rate from ", paths[0].string(),
             "; single-channel files are taken as channels of one recording, so cut them to match");
    }
    joined.values.col(n) = tables[n].values;
    joined.notes.insert(joined.notes.end(), tables[n].notes.begin(), tables[n].notes.end());
  }
  tables = {joined};
}

}  // namespace

RecordingChannels pick_channels(Table& table, const DataConfig& data, ChannelPicker& picker) {
  // A recording format's reader has already found the triggers, and the format guarantees that no
  // samples are missing. In epochs that a caller passes in memory, every channel is data.
  const bool vouches = table.is_recorded();
  if (!vouches) mark_named_kinds(table);
  if (!vouches && !data.array) mark_stepping_channels(table);
  const std::vector<Index> gaps = table.sound || (data.array && !table.epochs.empty())
                                      ? std::vector<Index>()
                                      : mark_clocks(table);
  RecordingChannels channels{picker.choose(table)};
  channels.cuts = cut_rows(table);
  if (!vouches && table.epochs.empty()) channels.cuts.insert(gaps.begin(), gaps.end());
  if (!table.rate) table.rate = data.rate;
  data.refuse_unused(data.rate && std::abs(*data.rate / *table.rate - 1) > 1e-3, "data.rate",
                     text("says itself that it is sampled at ", table.rate.value_or(0), " Hz"));
  return channels;
}

Observations read_recording(const DataConfig& data) {
  Observations observations;
  std::vector<Table> tables;
  for (const Path& path : data.paths)
    tables.push_back(
        at_place(path.string(), [&] { return read_recording_file(path, data, observations); }));
  join_channels(tables, data.paths);

  ChannelPicker picker(data, observations);
  Matrices parts(tables.size());
  Index rows = 0;
  for (std::size_t n = 0; n < tables.size(); ++n) {
    at_place(data.paths[n].string(), [&] {
      Table& table = tables[n];
      const RecordingChannels channels = pick_channels(table, data, picker);
      if (n == 0 && !table.rate) observations.clock_rate = rate_by_clock(table);
      if (table.rate != tables[0].rate)
        refuse("has another sample rate than ", data.paths[0].string(), "; resample one of them");
      const std::vector<Index> kept = picker.complete_rows(
          table, channels.columns, {}, skip_bad_rows(table, data, observations));
      for (const Index start : stretch_starts(kept, channels.cuts))
        observations.starts.push_back(std::ssize(observations.numbers) + start);
      for (const Index row : kept) observations.numbers.push_back(rows + row + 1);
      parts[n].resize(std::ssize(kept), std::ssize(channels.columns));
      parallel_items(parts[n].cols(), pass_cost(parts[n].rows()), [&](Index c) {
        const double* const column = table.values.col(channels.columns[c]).data();
        std::ranges::transform(kept, &parts[n](0, c), [&](Index row) { return column[row]; });
      });
    });
    rows += tables[n].values.rows();
    tables[n].values = Matrix();
    const Vector rounding = rounding_variances(parts[n]);
    observations.rounding.variances =
        n == 0 ? rounding : Vector(rounding.cwiseMax(observations.rounding.variances));
    parts[n] = centred(std::move(parts[n]));
  }
  observations.samples = parts.size() == 1 ? std::move(parts[0]) : stacked(parts);
  observations.rate = tables[0].rate;
  if (tables[0].sound) observations.sound_rate = tables[0].rate;
  at_place(data.paths[0].string(), [&] { filter_recording(data, observations); });
  return observations;
}

// Rounding noise is white, so the filter scales its variance by the band's share of the spectrum.
void filter_recording(const DataConfig& data, Observations& observations) {
  if (data.band.empty()) return;
  const std::vector<Index>& starts = observations.starts;
  Matrix& samples = observations.samples;
  for (std::size_t n = 0; n < starts.size(); ++n) {
    auto stretch = samples.middleRows(
        starts[n], (n + 1 < starts.size() ? starts[n + 1] : samples.rows()) - starts[n]);
    parallel_items(samples.cols(), pass_cost(4 * stretch.rows()), [&](Index c) {
      stretch.col(c) = filtered(stretch.col(c), data.band, observations.rate);
    });
  }
  samples = centred(std::move(samples));
  observations.rounding.variances *= data.band.share(observations.rate.value());
}

}  // namespace bayesjd::internal

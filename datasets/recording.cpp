#include "bayesjd/datasets/recording.hpp"

#include <algorithm>
#include <set>

#include "bayesjd/core/message.hpp"
#include "bayesjd/datasets/columns.hpp"
#include "bayesjd/datasets/epochs.hpp"
#include "bayesjd/signals/covariance.hpp"
#include "bayesjd/signals/resolution.hpp"

namespace bayesjd::internal {
namespace {

struct RecordingFile {
  Table table;
  Index epoch_length = 0;  // 0 unless it holds epochs, one under another
};

RecordingFile join_epochs(const NumericArray& array, const DataConfig& data) {
  if (data.transpose)
    refuse("holds epochs, which data.transpose cannot turn; set data.layout instead");
  const Epochs epochs(array, data.layout == Layout::nnk);
  const Index trials = epochs.trials();
  const Index count = epochs.channels();
  const Index length = epochs.length();
  const std::string shape =
      text(trials, " epochs of ", count, " channels and ", length, " samples");
  if (!data.layout && count >= length) {
    refuse("is ", describe_shape(array.shape), ", which would be ", shape,
           "; set data.layout (--layout) to KNN if that is so, or to NNK for channels x samples x "
           "epochs");
  }
  RecordingFile file{
      {.columns = std::vector<Column>(count), .values = Matrix(trials * length, count)}, length};
  for (Index n = 0; n < trials; ++n) file.table.values.middleRows(n * length, length) = epochs[n];
  if (!data.layout)
    file.table.notes.push_back(
        text("The data was taken for ", shape, ". data.layout can say otherwise."));
  return file;
}

RecordingFile read_recording_file(const Path& path, const DataConfig& data) {
  FileContent content = data.content(path);
  const auto* array = std::get_if<NumericArray>(&content);
  if (array && array->shape.size() == 3) return join_epochs(*array, data);
  return {table_of(std::move(content), data)};
}

// Mono files are the channels of one recording, since one channel cannot be unmixed.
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
  }
  tables = {joined};
}

// Notes the clock column as unusable unless it is asked for, and returns the rows after a gap or
// cut.
std::set<Index> find_breaks(Table& table, const DataConfig& data) {
  const std::vector<Index> cuts = marked_cuts(table);
  std::set<Index> breaks(cuts.begin(), cuts.end());
  if (const auto clock = find_clock(table)) {
    breaks.insert(clock->gaps.begin(), clock->gaps.end());
    if (data.columns.empty()) table.columns[clock->column].unusable = "rises evenly, as time does";
  }
  return breaks;
}

}  // namespace

Observations read_recording(const DataConfig& data) {
  std::vector<Table> tables;
  std::vector<Index> epoch_lengths;
  for (const Path& path : data.paths) {
    RecordingFile file = at_place(path.string(), [&] { return read_recording_file(path, data); });
    tables.push_back(std::move(file.table));
    epoch_lengths.push_back(file.epoch_length);
  }
  join_channels(tables, data.paths);

  Observations observations{.rate = tables[0].rate ? tables[0].rate : data.rate};
  ChannelPicker picker(data, observations);
  Matrices parts(tables.size());
  Index rows = 0;
  for (std::size_t n = 0; n < tables.size(); ++n) {
    at_place(data.paths[n].string(), [&] {
      if (tables[n].rate != tables[0].rate)
        refuse("has another sample rate than ", data.paths[0].string(), "; resample one of them");
      const Index epoch = epoch_lengths[n];
      const std::set<Index> breaks = epoch > 0 ? std::set<Index>() : find_breaks(tables[n], data);
      Index last = -2;
      for (const Index row : picker.pick(tables[n], {}, parts[n])) {
        if (row != std::exchange(last, row) + 1 || breaks.contains(row) ||
            (epoch > 0 && row % epoch == 0))
          observations.starts.push_back(std::ssize(observations.numbers));
        observations.numbers.push_back(rows + row + 1);
      }
    });
    rows += tables[n].values.rows();
    tables[n].values = Matrix();
    const Vector rounding = rounding_variances(parts[n]);
    observations.rounding.variances =
        n == 0 ? rounding : Vector(rounding.cwiseMax(observations.rounding.variances));
    parts[n] = centred(parts[n]);
  }
  observations.samples = parts.size() == 1 ? std::move(parts[0]) : stacked(parts);
  if (tables[0].sound) observations.sound_rate = tables[0].rate;
  at_place(data.paths[0].string(), [&] { filter_recording(data, observations); });
  return observations;
}

// Rounding noise is white, so the filter passes the share of it that its band is of all
// frequencies.
void filter_recording(const DataConfig& data, Observations& observations) {
  if (data.band.empty()) return;
  const std::vector<Index>& starts = observations.starts;
  Matrix& samples = observations.samples;
  for (std::size_t n = 0; n < starts.size(); ++n) {
    auto stretch = samples.middleRows(
        starts[n], (n + 1 < starts.size() ? starts[n + 1] : samples.rows()) - starts[n]);
    stretch = filtered(stretch, data.band, observations.rate);
  }
  samples = centred(samples);
  observations.rounding.variances *= 2 * (data.band[1] - data.band[0]) / observations.rate.value();
}

}  // namespace bayesjd::internal

#include "bayesjd/data/observations/trials.hpp"

#include <algorithm>

#include "bayesjd/core/checks.hpp"
#include "bayesjd/core/message.hpp"
#include "bayesjd/core/precision.hpp"
#include "bayesjd/data/formats/eeg/channel_kinds.hpp"
#include "bayesjd/data/formats/eeg/triggers.hpp"
#include "bayesjd/data/observations/epochs.hpp"
#include "bayesjd/data/observations/grouped_samples.hpp"
#include "bayesjd/data/observations/marks.hpp"
#include "bayesjd/data/observations/matrix_names.hpp"
#include "bayesjd/data/observations/matrix_stack.hpp"
#include "bayesjd/data/observations/recording.hpp"
#include "bayesjd/data/observations/trial_list.hpp"
#include "bayesjd/data/signals/covariance.hpp"
#include "bayesjd/data/signals/resolution.hpp"

namespace bayesjd::internal {
namespace {

// The rows [first, first + length) of a stretch of samples, for one entry of the list of trials.
struct Window {
  Index first;
  Index length;
  std::size_t trial;
};

class TrialReader {
 public:
  TrialReader(const DataConfig& data, const CspConfig& csp, Use use)
      : data_(data),
        csp_(csp),
        picker_(data_, result_),
        list_{data, csp.classes, use, GivenLabels(data)} {}

  // Adds one file's trials. Returns false if the file holds single samples instead.
  bool add(FileContent content);
  void end_file(Index file);
  Observations finish();

 private:
  bool is_recording(Table& table) const;
  void add_recording(Table& table);
  void add_epochs(Table& table);
  void add_array(const NamedArray& named);
  void add_covariances(Matrices matrices, const std::vector<std::string>& names);
  LabelledAxes labelled_axes(const NumericArray& array);
  void measure(const Matrix& samples, Index origin, const std::vector<Window>& windows,
               std::optional<double> rate);
  void note_rounding(const Matrix& samples, std::optional<double> rate);
  Window window_at(double onset, double duration, double rate, std::size_t trial) const;

  const DataConfig& data_;
  const CspConfig& csp_;
  Observations result_;
  ChannelPicker picker_;
  TrialList list_;
  Matrices powers_;  // one row a trial, for csp.band_power
  std::vector<TrialSpan> spans_;
  Index earlier_samples_ = 0;
  Index measured_ = 0;
  bool has_ready_trials_ = false;
  std::optional<LabelledAxes> labelled_axes_;
};

Window TrialReader::window_at(double onset, double duration, double rate, std::size_t trial) const {
  if (csp_.window.empty()) return {row_at(onset, rate), row_at(duration, rate), trial};
  const auto [first, length] = window_rows(onset, csp_.window, rate);
  return {first, length, trial};
}

// Rounding noise is white, so a filter scales its variance by the band's share of the spectrum.
void TrialReader::note_rounding(const Matrix& samples, std::optional<double> rate) {
  if (!csp_.band_power.empty() || result_.rounding.variances.size() > 0) return;
  const double share = rate ? csp_.band.share(*rate) : 1;
  result_.rounding.variances = share * rounding_variances(samples);
}

// Computes each window's covariance or band power. `origin` is the position of the first sample on
// a time axis that runs through all files.
void TrialReader::measure(const Matrix& samples, Index origin, const std::vector<Window>& windows,
                          std::optional<double> rate) {
  for (const Window& window : windows) {
    list_.trials[window.trial].measurement = measured_++;
    result_.trial_length = static_cast<double>(window.length);
    spans_.push_back({origin + window.first, window.length});
  }
  if (csp_.band_power.empty()) {
    const Matrix passed = filtered(samples, csp_.band, rate);
    for (const Window& window : windows)
      result_.trials.push_back(covariance(passed.middleRows(window.first, window.length)));
    return;
  }
  const Index bands = std::ssize(csp_.band_power);
  Matrix& powers = powers_.emplace_back(std::ssize(windows), samples.cols() * bands);
  for (Index band = 0; band < bands; ++band) {
    const Matrix passed =
        filtered(samples, {csp_.band_power[band][0], csp_.band_power[band][1]}, rate);
    for (Index n = 0; n < powers.rows(); ++n) {
      powers(n, Eigen::seqN(band, samples.cols(), bands)) =
          passed.middleRows(windows[n].first, windows[n].length)
              .array()
              .square()
              .colwise()
              .mean()
              .log();
    }
  }
  if (!powers.allFinite())
    refuse(
        "a channel is flat in some trial, so its band power has no logarithm; leave it out with "
        "data.columns");
}

// Each continuous stretch is filtered separately, so that bad data cannot leak into a trial.
void TrialReader::add_recording(Table& table) {
  const RecordingChannels channels = pick_channels(table, data_, picker_);
  if (!table.rate) refuse("has no sample rate to place csp.window by; set data.rate, in Hz");
  if (table.events.empty()) add_trigger_events(table);
  if (table.events.empty())
    refuse(
        "has no events to cut trials at; give a recording with annotations or a trigger channel, "
        "or epochs");
  const std::size_t first_trial = list_.trials.size();
  const std::vector<std::size_t> events = list_.add_events(table, result_);
  const RowMask bad = bad_rows(table, data_, 1);
  if (bad.any()) list_.marks = bad_labels(table);
  const std::vector<Index> rows = picker_.complete_rows(table, channels.columns, {}, bad);
  result_.missing_rows = 0;  // the affected trials are counted instead
  const Matrix samples = table.values(rows, channels.columns);
  note_rounding(samples, table.rate);
  std::vector<Index> starts = stretch_starts(rows, channels.cuts);
  std::vector<std::vector<Window>> windows(starts.size());
  starts.push_back(samples.rows());

  for (std::size_t n = 0; n < events.size(); ++n) {
    const Event& event = table.events[events[n]];
    Window window = window_at(event.onset, event.duration, *table.rate, first_trial + n);
    const Index end = window.first + window.length;
    const auto cut = channels.cuts.upper_bound(window.first);
    const auto row = std::lower_bound(rows.begin(), rows.end(), window.first);
    Trial::Fate& fate = list_.trials[window.trial].fate;
    if (window.first < 0 || window.first >= bad.size() || end > bad.size() ||
        (cut != channels.cuts.end() && *cut < end)) {
      fate = Trial::Fate::outside;
    } else if (window.length < 2) {
      fate = Trial::Fate::too_short;
    } else if (bad.segment(window.first, window.length).any()) {
      fate = Trial::Fate::bad;
    } else if (rows.end() - row < window.length || row[window.length - 1] != end - 1) {
      fate = Trial::Fate::missing;
    } else {
      const auto start = std::upper_bound(starts.begin(), starts.end(), row - rows.begin()) - 1;
      window.first = row - rows.begin() - *start;
      windows[start - starts.begin()].push_back(window);
    }
  }
  for (std::size_t n = 0; n < windows.size(); ++n) {
    if (!windows[n].empty())
      measure(samples.middleRows(starts[n], starts[n + 1] - starts[n]),
              earlier_samples_ + starts[n], windows[n], table.rate);
  }
  earlier_samples_ += samples.rows();
}

void TrialReader::add_epochs(Table& table) {
  has_ready_trials_ = true;
  const std::vector<Index> columns = pick_channels(table, data_, picker_).columns;
  if (!csp_.window.empty() && !table.rate)
    refuse("has no sample rate to place csp.window by; set data.rate, in Hz");
  const RowMask bad = bad_rows(table, data_, 1);
  if (bad.any()) list_.marks = bad_labels(table);
  const std::vector<Index> origins = place_epochs(table, columns);
  Matrices first_epochs;
  bool any_inside = false;
  const std::size_t first_trial = list_.trials.size();
  list_.add_epochs(table, result_);
  for (std::size_t n = 0; n < table.epochs.size(); ++n) {
    const Epoch& epoch = table.epochs[n];
    const std::size_t entry = first_trial + n;
    Trial::Fate& fate = list_.trials[entry].fate;
    const Window window = csp_.window.empty()
                              ? Window{0, epoch.length, entry}
                              : window_at(epoch.event_time.value_or(0), 0, *table.rate, entry);
    const Matrix samples = table.values(Eigen::seqN(epoch.first, epoch.length), columns);
    const bool inside = window.first >= 0 && window.first + window.length <= epoch.length;
    any_inside = any_inside || inside;
    if (fate != Trial::Fate::measured) continue;
    Index sample = 0;
    Index channel = 0;
    if (!inside) {
      fate = Trial::Fate::outside;
    } else if (window.length < 2) {
      fate = Trial::Fate::too_short;
    } else if (bad.segment(epoch.first, epoch.length).any()) {
      fate = Trial::Fate::bad;
    } else if (samples.array().isFinite().cast<int>().minCoeff(&sample, &channel) == 1) {
      if (std::ssize(first_epochs) * epoch.length < 8192) first_epochs.push_back(samples);
      measure(samples, earlier_samples_ + origins[n], {window}, table.rate);
    } else if (data_.missing == Missing::drop && !samples.array().isInf().any()) {
      fate = Trial::Fate::missing;
    } else {
      refuse("trial ", n + 1, ", channel ", columns[channel] + 1, ", sample ", sample + 1, " is ",
             std::isnan(samples(sample, channel)) ? "NaN" : "infinity",
             "; correct the value or remove that trial");
    }
  }
  if (!any_inside) {
    const Epoch& epoch = table.epochs[0];
    const double start = 0 - epoch.event_time.value_or(0);
    refuse("has epochs of ", epoch.length, " samples, from ", start, " to ",
           start + static_cast<double>(epoch.length) / table.rate.value(),
           " s, and csp.window reaches outside them; it counts seconds from ",
           epoch.event_time ? "the event" : "an epoch's start");
  }
  earlier_samples_ += table.values.rows();
  if (!first_epochs.empty()) note_rounding(stacked(first_epochs), table.rate);
}

void TrialReader::add_covariances(Matrices matrices, const std::vector<std::string>& names) {
  has_ready_trials_ = true;
  if (!csp_.band.empty() || !csp_.window.empty() || !csp_.band_power.empty()) {
    refuse(
        "holds covariances, which csp.band and csp.window cannot act on; leave those keys out, or "
        "give epochs");
  }
  refuse_keys_of_samples(data_);
  check_matrices(matrices);
  if (!all_symmetric(matrices)) {
    for (Matrix& matrix : matrices) matrix = symmetric_part(matrix);
  }
  const ArrayDescription& known = data_.described;
  result_.rounding = known.rounding ? *known.rounding : covariance_rounding(matrices);
  if (known.trial_length) result_.trial_length = known.trial_length;
  Table heading{.columns = std::vector<Column>(matrices[0].rows()),
                .values = Matrix(0, matrices[0].rows())};
  for (std::size_t c = 0; c < names.size(); ++c) heading.columns[c].name = names[c];
  const std::vector<Index> channels = picker_.choose(heading);
  if (!names.empty() && !std::is_sorted(channels.begin(), channels.end()))
    result_.note("Rows and columns were matched by name, and put in another order.");
  for (std::size_t n = 0; n < matrices.size(); ++n) {
    if (matrices[n].diagonal().minCoeff() < 0)
      refuse("matrix ", n + 1, " has a negative variance, so it is no covariance; check the file");
    result_.trials.emplace_back(matrices[n](channels, channels));
    list_.trials.push_back({.measurement = measured_++});
    if (known.trial_starts.size() == matrices.size() && known.trial_length)
      spans_.push_back({known.trial_starts[n], static_cast<Index>(*known.trial_length)});
  }
}

// The labels cover the trials of all files, so each axis is summed over the files before comparing.
LabelledAxes TrialReader::labelled_axes(const NumericArray& array) {
  if (!list_.labels || data_.layout) return {};
  if (labelled_axes_) return *labelled_axes_;
  std::vector<Index> totals = array.shape;
  for (std::size_t n = 1; n < data_.paths.size(); ++n) {
    const FileContent other =
        at_place(data_.paths[n].string(), [&] { return data_.content(data_.paths[n]); });
    const auto* more = std::get_if<NumericArray>(&other);
    for (std::size_t axis = 0; more && more->shape.size() == 3 && axis < 3; ++axis)
      totals[axis] += more->shape[axis];
  }
  return *(labelled_axes_ = {list_.labels.fit(totals[0]), list_.labels.fit(totals[1]),
                             list_.labels.fit(totals[2])});
}

void TrialReader::add_array(const NamedArray& named) {
  const NumericArray& array = named.array;
  const std::vector<Index>& shape = array.shape;
  if (shape.size() != 2 && shape.size() != 3)
    refuse("is ", describe_shape(shape),
           "; give trials x channels x samples, or a stack of covariances");
  for (const std::string& note : array.notes) result_.note(note);
  if (auto matrices = square_covariances(array, data_.layout))
    return add_covariances(std::move(*matrices), named.names);
  if (shape.size() == 2)
    refuse("is ", describe_shape(shape), ", which does not fit data.layout; leave that key out");
  if (shape[1] == shape[2] && data_.layout.value_or(Layout::knn) == Layout::knn)
    result_.note(
        "The trials are square but not symmetric, so they were taken for epochs, not covariances.");
  Table table = epochs_of(array, data_, labelled_axes(array), result_);
  add_epochs(table);
}

// A text table counts as a recording only if it has a trigger column and csp.window is set.
bool TrialReader::is_recording(Table& table) const {
  if (table.is_recorded()) return !(csp_.window.empty() && list_.labels.fit(table.values.rows()));
  if (csp_.window.empty()) return false;
  mark_named_kinds(table);
  mark_stepping_channels(table);
  return std::any_of(table.columns.begin(), table.columns.end(),
                     [](const Column& column) { return column.kind == ColumnKind::trigger; });
}

bool TrialReader::add(FileContent content) {
  const auto* array = std::get_if<NumericArray>(&content);
  if ((array && array->shape.size() != 2) || holds_matrices(content)) {
    add_array(named_array(std::move(content)));
    return true;
  }
  Table table = table_of(std::move(content), data_);
  if (!table.epochs.empty()) {
    add_epochs(table);
  } else if (is_recording(table)) {
    add_recording(table);
  } else {
    return false;
  }
  return true;
}

void TrialReader::end_file(Index file) {
  for (auto trial = list_.trials.rbegin(); trial != list_.trials.rend() && trial->file < 0; ++trial)
    trial->file = file;
}

Observations TrialReader::finish() {
  if (has_ready_trials_ && !list_.events.empty())
    refuse("data.path mixes recordings with arrays; give files of one kind");
  const std::vector<Index> kept = list_.select(result_);
  for (std::size_t n = 0; n < kept.size() && std::ssize(spans_) == measured_; ++n)
    result_.spans.push_back(spans_[kept[n]]);
  if (powers_.empty()) {
    Matrices measured = std::exchange(result_.trials, {});
    for (const Index n : kept) result_.trials.push_back(std::move(measured[n]));
    return result_;
  }
  result_.samples = stacked(powers_)(kept, Eigen::indexing::all);
  result_.positions.clear();
  std::vector<std::string> channels, units;
  for (std::size_t c = 0; c < result_.units.size(); ++c) {
    for (const auto& band : csp_.band_power) {
      if (!result_.channels.empty()) channels.push_back(result_.channels[c] + band_suffix(band));
      units.push_back(result_.units[c]);
    }
  }
  result_.channels = channels;
  result_.units = units;
  return result_;
}

Observations read_single_samples(const DataConfig& data, const CspConfig& csp, Use use) {
  constexpr std::string_view is =
      "is read as single samples, not as epochs or as a recording with a trigger";
  at_place(data.paths[0].string(), [&] {
    data.refuse_unused(!csp.band.empty(), "csp.band", is);
    data.refuse_unused(!csp.window.empty(), "csp.window", is);
    data.refuse_unused(!csp.band_power.empty(), "csp.band_power", is);
  });
  return read_grouped_samples(data, use);
}

}  // namespace

std::pair<Index, Index> window_rows(double onset, const std::vector<double>& window, double rate) {
  return {row_at(onset, rate) + row_at(window[0], rate), row_at(window[1] - window[0], rate)};
}

Rounding covariance_rounding(const Matrices& covariances) {
  return {.relative = std::max(3 * entry_precision(covariances), least_trial_rounding)};
}

std::string band_suffix(const std::vector<double>& band) {
  return text(' ', band[0], '-', band[1], " Hz");
}

Observations read_trials(const DataConfig& data, const CspConfig& csp, Use use) {
  if (data.group) return read_single_samples(data, csp, use);
  TrialReader reader(data, csp, use);
  for (const Path& path : data.paths) {
    if (!at_place(path.string(), [&] { return reader.add(data.content(path)); }))
      return read_single_samples(data, csp, use);
    reader.end_file(&path - data.paths.data());
  }
  return reader.finish();
}

}  // namespace bayesjd::internal

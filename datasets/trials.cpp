#include "bayesjd/datasets/trials.hpp"

#include <algorithm>
#include <set>

#include "bayesjd/core/checks.hpp"
#include "bayesjd/core/limits.hpp"
#include "bayesjd/core/message.hpp"
#include "bayesjd/core/precision.hpp"
#include "bayesjd/datasets/columns.hpp"
#include "bayesjd/datasets/epochs.hpp"
#include "bayesjd/datasets/matrix_stack.hpp"
#include "bayesjd/io/read.hpp"
#include "bayesjd/signals/covariance.hpp"
#include "bayesjd/signals/resolution.hpp"

namespace bayesjd::internal {
namespace {

// The rows [first, first + length) of a stretch of samples.
struct Window {
  Index first;
  Index length;
};

class TrialReader {
 public:
  TrialReader(const DataConfig& data, const CspConfig& csp, Use use)
      : data_(data), csp_(csp), use_(use), picker_(data_, result_) {}

  void add_recording(const Table& table);
  void add_array(const NumericArray& array);
  Observations finish();

 private:
  void add_covariances(Matrices matrices);
  void add_epochs(const NumericArray& array);
  void add_windows(const Matrix& samples, const std::vector<Window>& windows,
                   std::optional<double> rate);
  void note_rounding(const Matrix& samples, std::optional<double> rate);
  Window window_at(double onset, double duration, double rate) const;
  bool wanted(const std::string& label) const;
  std::vector<Index> chosen_channels(Index count) const;

  const DataConfig& data_;
  const CspConfig& csp_;
  Use use_;
  Observations result_;
  ChannelPicker picker_;
  Matrices powers_;  // one row a trial, for csp.band_power
  std::set<std::string> events_;
  Index outside_ = 0;
};

bool TrialReader::wanted(const std::string& label) const {
  const auto same = [&](const Word& name) { return plain_label(name.word) == label; };
  return csp_.classes.empty() ? lower_case(label).find("boundary") == std::string::npos
                              : std::any_of(csp_.classes.begin(), csp_.classes.end(), same);
}

Window TrialReader::window_at(double onset, double duration, double rate) const {
  const auto samples = [&](double seconds) {
    return static_cast<Index>(std::clamp(std::round(seconds * rate), -1e15, 1e15));
  };
  if (csp_.window.empty()) return {samples(onset), samples(duration)};
  return {samples(onset) + samples(csp_.window[0]), samples(csp_.window[1] - csp_.window[0])};
}

std::vector<Index> TrialReader::chosen_channels(Index count) const {
  check_dimensions(count, 1);
  std::vector<std::string> ignored;
  return measured_columns({.columns = std::vector<Column>(count)}, data_, {}, ignored);
}

// Rounding noise is white, so a filter passes the share of it that its band is of all frequencies.
void TrialReader::note_rounding(const Matrix& samples, std::optional<double> rate) {
  if (!csp_.band_power.empty() || result_.rounding.variances.size() > 0) return;
  const double share = csp_.band.empty() || !rate ? 1 : 2 * (csp_.band[1] - csp_.band[0]) / *rate;
  result_.rounding.variances = share * rounding_variances(samples);
}

void TrialReader::add_windows(const Matrix& samples, const std::vector<Window>& windows,
                              std::optional<double> rate) {
  for (const Window& window : windows) {
    if (window.length < 2)
      refuse("a trial has under 2 samples; set csp.window (--window), in seconds after the event");
    result_.trial_length = static_cast<double>(window.length);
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
    const Matrix passed = filtered(samples, csp_.band_power[band], rate);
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

void TrialReader::add_recording(const Table& table) {
  if (table.events.empty())
    refuse("has no events to cut trials at; give an EDF+ or BDF file with annotations, or epochs");
  const double rate = table.rate.value();
  Matrix samples;
  picker_.pick(table, {}, samples);
  note_rounding(samples, rate);
  std::vector<Index> ends = marked_cuts(table);
  ends.push_back(samples.rows());
  for (const Event& event : table.events) {
    events_.insert(plain_label(event.label));
    outside_ += wanted(plain_label(event.label)) ? 1 : 0;
  }
  Index start = 0;
  for (const Index end : ends) {
    std::vector<Window> windows;
    for (const Event& event : table.events) {
      const Window window = window_at(event.onset, event.duration, rate);
      if (!wanted(plain_label(event.label)) || window.first < start || window.first >= end ||
          window.first + window.length > end)
        continue;
      windows.push_back({window.first - start, window.length});
      result_.labels.push_back(plain_label(event.label));
      --outside_;
    }
    add_windows(samples.middleRows(start, end - start), windows, rate);
    start = end;
  }
}

void TrialReader::add_covariances(Matrices matrices) {
  if (!csp_.band.empty() || !csp_.window.empty() || !csp_.band_power.empty()) {
    refuse(
        "holds covariances, which csp.band and csp.window cannot act on; leave those keys out, or "
        "give epochs");
  }
  check_matrices(matrices);
  result_.rounding.relative = std::max(3 * entry_precision(matrices), least_trial_rounding);
  const std::vector<Index> channels = chosen_channels(matrices[0].rows());
  for (std::size_t n = 0; n < matrices.size(); ++n) {
    if (matrices[n].diagonal().minCoeff() < 0)
      refuse("matrix ", n + 1, " has a negative variance, so it is no covariance; check the file");
    result_.trials.emplace_back(matrices[n](channels, channels));
  }
}

void TrialReader::add_epochs(const NumericArray& array) {
  const std::vector<Index>& shape = array.shape;
  const Index labels = data_.paths.size() == 1 ? std::ssize(labels_for(data_, {})) : 0;
  const bool last =
      data_.layout ? *data_.layout == Layout::nnk : labels == shape[2] && labels != shape[0];
  const Epochs epochs(array, last);
  const Index length = epochs.length();
  const std::vector<Index> channels = chosen_channels(epochs.channels());
  if (!csp_.window.empty() && !data_.rate)
    refuse("has no sample rate to place csp.window by; set data.rate, in Hz");
  const Window window = csp_.window.empty() ? Window{0, length} : window_at(0, 0, *data_.rate);
  if (window.first < 0 || window.first + window.length > length) {
    refuse(
        "has epochs of ", length,
        " samples, and csp.window reaches outside them; it counts seconds from an epoch's start");
  }
  Matrices first_epochs;
  for (Index n = 0; n < epochs.trials(); ++n) {
    const Matrix epoch = epochs[n](Eigen::all, channels);
    Index sample = 0;
    Index channel = 0;
    if (epoch.array().isFinite().cast<int>().minCoeff(&sample, &channel) == 0) {
      refuse("trial ", n + 1, ", channel ", channels[channel] + 1, ", sample ", sample + 1, " is ",
             std::isnan(epoch(sample, channel)) ? "NaN" : "infinity",
             "; correct the value or remove that trial");
    }
    if (n * length < 8192) first_epochs.push_back(epoch);
    add_windows(epoch, {window}, data_.rate);
  }
  note_rounding(stacked(first_epochs), data_.rate);
}

void TrialReader::add_array(const NumericArray& array) {
  const std::vector<Index>& shape = array.shape;
  const Index before = result_.trials.empty() ? 0 : result_.trials[0].rows();
  const auto symmetric_as = [&](Layout layout) {
    const bool square = shape.size() == 2 || shape[1] == shape[layout == Layout::knn ? 2 : 0];
    if (!square || data_.layout.value_or(layout) != layout) return false;
    Matrices matrices = to_matrices(array, layout);
    // A value that is not finite must be named, not taken for asymmetry.
    std::erase_if(matrices, [](const Matrix& matrix) { return !matrix.allFinite(); });
    return all_symmetric(matrices);
  };
  if (shape.size() != 2 && shape.size() != 3)
    refuse("is ", describe_shape(shape),
           "; give trials x channels x samples, or a stack of covariances");
  if (symmetric_as(Layout::knn)) {
    add_covariances(to_matrices(array, Layout::knn));
  } else if (shape.size() == 2) {
    refuse(
        "is ", describe_shape(shape),
        " and holds no symmetric matrices; give covariances, epochs, or a table with data.group");
  } else if (symmetric_as(Layout::nnk)) {
    add_covariances(to_matrices(array, Layout::nnk));
  } else {
    if (shape[1] == shape[2])
      result_.notes.emplace_back(
          "The trials are square but not symmetric, so they were taken for epochs, not "
          "covariances.");
    add_epochs(array);
  }
  if (before > 0 && result_.trials.back().rows() != before)
    refuse("has other channels than the first file; give files that match");
}

Observations TrialReader::finish() {
  if (!powers_.empty()) result_.samples = stacked(powers_);
  const Index count = std::ssize(result_.trials) + result_.samples.rows();
  if (events_.empty()) result_.labels = labels_for(data_, count);
  for (const Word& name : csp_.classes) {
    if (use_ == Use::apply || events_.empty() || events_.contains(plain_label(name.word))) continue;
    refuse(data_.paths[0].string(), ": has no event ", in_quotes(name.word),
           "; choose csp.classes from ", listed_in_quotes({events_.begin(), events_.end()}, "and"));
  }
  if (count == 0)
    refuse(data_.paths[0].string(),
           ": has no trial that fits csp.classes and csp.window; check both");
  if (!events_.empty() && std::ssize(result_.labels) != count)
    refuse("data.path mixes recordings with arrays; give files of one kind");
  if (outside_ > 0)
    result_.notes.push_back(
        text("Left out ", outside_,
             " of the trials: the window runs past an end of the recording, or across a cut."));
  for (Index n = 1; n <= count; ++n) result_.numbers.push_back(n);
  if (!powers_.empty()) {
    const std::vector<std::string> channels = std::exchange(result_.channels, {});
    for (const std::string& channel : channels) {
      for (const auto& band : csp_.band_power)
        result_.channels.push_back(text(channel, ' ', band[0], '-', band[1], " Hz"));
    }
  }
  return result_;
}

}  // namespace

Observations read_trials(const DataConfig& data, const CspConfig& csp, Use use) {
  if (data.group) return read_grouped_samples(data, use);
  TrialReader reader(data, csp, use);
  for (const Path& path : data.paths) {
    FileContent content = at_place(path.string(), [&] { return data.content(path); });
    const Table* table = std::get_if<Table>(&content);
    if (table && table->rate) {
      at_place(path.string(), [&] { reader.add_recording(*table); });
      continue;
    }
    // Two axes are single samples, unless they hold symmetric matrices one under another.
    const auto is_text = [](const Column& column) { return !column.unusable.empty(); };
    if (table && (table->values.hasNaN() ||
                  std::any_of(table->columns.begin(), table->columns.end(), is_text)))
      return read_grouped_samples(data, use);
    const NumericArray array =
        at_place(path.string(), [&] { return to_array(std::move(content)); });
    if (array.shape.size() == 2 &&
        (array.shape[0] % array.shape[1] != 0 || !all_symmetric(to_matrices(array, {}))))
      return read_grouped_samples(data, use);
    at_place(path.string(), [&] { reader.add_array(array); });
  }
  return reader.finish();
}

}  // namespace bayesjd::internal

// Users' tables and recordings as plain samples or trials, ready to fit or to apply a result to.
#pragma once

#include "bayesjd/data/formats/table.hpp"
#include "bayesjd/data/observations/data_config.hpp"
#include "bayesjd/data/signals/overlap.hpp"
#include "bayesjd/data/signals/whitening.hpp"

namespace bayesjd::internal {

// An observation is a trial if there are trials, and otherwise a row of `samples`.
struct Observations {
  Index channel_count() const { return trials.empty() ? samples.cols() : trials[0].rows(); }
  Index dropped_rows() const { return missing_rows + bad_rows; }

  // Returns the channel's name in quotes, or its number if it has no name.
  std::string channel_name(Index channel) const;

  // Adds a note for the user, unless the same note is already there.
  void note(const std::string& remark);

  std::vector<std::string> channels;  // empty when the files name none
  std::vector<std::string> units;     // of the channels, each empty if it is unknown
  std::vector<std::optional<Position>> positions;
  std::optional<EpochShape> epoch_shape;
  Matrix samples;
  std::vector<Index> starts;  // the first row of each continuous stretch of a recording
  Matrices trials;            // one covariance matrix for each trial
  std::optional<double> trial_length;
  std::vector<TrialSpan> spans;  // where each trial lies in time, if that is known

  std::vector<std::string> labels;  // each observation's group; optional when applying a result
  bool classes_are_events = false;  // csp.classes named events, not the labels that replaced them
  std::vector<Index> numbers;       // each observation's position in the input, from 1
  std::vector<Index> file_sizes;    // how many of those positions each file has; not for recordings
  Rounding rounding;
  std::optional<double> rate;        // of a recording, if it is known
  std::optional<double> clock_rate;  // guessed from a time column; only used to label plots
  std::optional<double> sound_rate;
  Index missing_rows = 0;
  Index bad_rows = 0;
  Index dropped_trials = 0;
  std::vector<std::string> notes;
};

// A fit needs labels; applying a result does not.
enum class Use { fit, apply };

// Converts to a table, transposed if data.transpose is set. Throws on keys that do not apply to it.
Table table_of(FileContent content, const DataConfig& data);

// Band-pass filters the samples, or returns them unchanged if the band is empty.
Matrix filtered(const Matrix& samples, const Passband& band, std::optional<double> rate);

// Concatenates the matrices vertically.
Matrix stacked(const Matrices& parts);

}  // namespace bayesjd::internal

// Users' tables and recordings as plain samples or trials, for a fit or for a stored result.
#pragma once

#include "bayesjd/data/formats/table.hpp"
#include "bayesjd/data/observations/data_config.hpp"
#include "bayesjd/data/signals/overlap.hpp"
#include "bayesjd/data/signals/whitening.hpp"

namespace bayesjd::internal {

// A unit is a row of `samples`, or a trial when there are trials.
struct Observations {
  Index channel_count() const { return trials.empty() ? samples.cols() : trials[0].rows(); }
  Index dropped_rows() const { return missing_rows + bad_rows; }

  // Its name in quotes, or else its number.
  std::string channel_name(Index channel) const;

  // Unless it is there already.
  void note(const std::string& remark);

  std::vector<std::string> channels;  // empty when the files name none
  std::vector<std::string> units;     // of the channels, each empty if it is unknown
  std::vector<std::optional<Position>> positions;
  std::optional<EpochShape> epoch_shape;
  Matrix samples;
  std::vector<Index> starts;  // of the unbroken stretches of a recording
  Matrices trials;            // covariances
  std::optional<double> trial_length;
  std::vector<TrialSpan> spans;  // of the trials, if their samples are known

  std::vector<std::string> labels;  // each unit's group; may be empty for a stored result
  bool classes_are_events = false;  // csp.classes chose events, which then got other labels
  std::vector<Index> numbers;       // each unit's place in the input, from 1
  Rounding rounding;
  std::optional<double> rate;        // of a recording, if it is known
  std::optional<double> clock_rate;  // a guess from a time column, which only labels axes
  std::optional<double> sound_rate;
  Index missing_rows = 0;
  Index bad_rows = 0;
  Index dropped_trials = 0;
  std::vector<std::string> notes;
};

// A fit needs labels; applying a result does not.
enum class Use { fit, apply };

// Turned if data.transpose says so. Refuses the keys that cannot act on a table.
Table table_of(FileContent content, const DataConfig& data);

// The samples as they are, if the band is empty.
Matrix filtered(const Matrix& samples, const Passband& band, std::optional<double> rate);

// One under another.
Matrix stacked(const Matrices& parts);

}  // namespace bayesjd::internal

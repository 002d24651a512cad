// Users' tables and recordings as plain samples or trials, for a fit or for a stored result.
#pragma once

#include "bayesjd/datasets/data_config.hpp"
#include "bayesjd/io/table.hpp"
#include "bayesjd/signals/whitening.hpp"

namespace bayesjd::internal {

// A unit is a row of `samples`, or a trial when there are trials.
struct Observations {
  Index channel_count() const { return trials.empty() ? samples.cols() : trials[0].rows(); }

  // Its name in quotes, or else its number.
  std::string channel_name(Index channel) const;

  std::vector<std::string> channels;  // empty when the files name none
  Matrix samples;
  std::vector<Index> starts;  // of the unbroken stretches of a recording
  Matrices trials;            // covariances
  std::optional<double> trial_length;

  std::vector<std::string> labels;  // each unit's group; may be empty for a stored result
  std::vector<Index> numbers;       // each unit's place in the input, from 1
  Rounding rounding;
  std::optional<double> rate;  // of a recording, if it is known
  std::optional<double> sound_rate;
  Index dropped_rows = 0;
  std::vector<std::string> notes;
};

// A fit needs labels; applying a result does not.
enum class Use { fit, apply };

// It names the file in its errors.
Observations read_grouped_samples(const DataConfig& data, Use use);

// Turned if data.transpose says so.
Table table_of(FileContent content, const DataConfig& data);

// The samples as they are, if the band is empty.
Matrix filtered(const Matrix& samples, const std::vector<double>& band, std::optional<double> rate);

// The measured columns of one file's table, as the readers above share them.
class ChannelPicker {
 public:
  ChannelPicker(const DataConfig& data, Observations& observations)
      : data_(data), observations_(observations) {}

  // Later files are matched to the first by name. Rows with a missing value are refused, or dropped
  // when data.missing says so. Returns the rows that are kept.
  std::vector<Index> pick(const Table& table, const std::vector<Index>& taken, Matrix& samples);

 private:
  std::vector<Index> match(const Table& table, std::vector<Index> columns);

  const DataConfig& data_;
  Observations& observations_;
  std::vector<Column> first_;
};

// The rows at which a recording's annotations mark a cut, as EEGLAB's and MNE's "boundary" does.
std::vector<Index> marked_cuts(const Table& table);

// Those of data.labels, which must be `count`. One more is taken for a heading.
std::vector<std::string> labels_for(const DataConfig& data, std::optional<Index> count);

// One under another.
Matrix stacked(const Matrices& parts);

}  // namespace bayesjd::internal

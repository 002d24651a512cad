// Rows by columns: a table of measurements, or a recording with one sample a row. Every reader of
// recordings fills this one type.
#pragma once

#include <array>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "bayesjd/core/types.hpp"

namespace bayesjd::internal {

enum class ColumnKind {
  signal,
  electrode,  // a signal that is named as EEG is
  trigger,
  clock,
  counter,
  auxiliary,  // beside EEG: motion, battery, contact quality, spare inputs
  text,
  empty
};

// A direction from the middle of the head, of length 1: to the right, to the nose, and up.
using Position = std::array<double, 3>;

// Empty for the origin, and for coordinates that are not finite.
std::optional<Position> direction_of(double right, double front, double up);

struct Column {
  bool is_signal() const { return kind == ColumnKind::signal || kind == ColumnKind::electrode; }
  bool holds_numbers() const { return kind != ColumnKind::text && kind != ColumnKind::empty; }

  std::string name;  // empty when the file names none
  std::string unit;  // as `plain_unit` spells it; empty when unknown
  ColumnKind kind = ColumnKind::signal;
  std::optional<Position> position;

  // Only while the channel has another rate than its table: that rate, and its samples.
  std::optional<double> own_rate;
  Vector own_samples;
};

enum class EventRole {
  cue,    // an annotation, which may start a trial
  code,   // the same, from a trigger channel
  aside,  // starts a trial only if it is asked for
  bad,
  cut  // the samples before and after it are not continuous
};

struct Event {
  double onset;  // in seconds of samples, so that gaps do not count
  double duration;
  std::string label;
  EventRole role = EventRole::cue;
  std::string short_label;  // another name for it, or empty
};

// An event inside an epoch.
struct EpochCue {
  // EEGLAB rounds latencies, and some exporters count them from 0.
  bool is_at_zero() const { return distance < 1.5; }

  std::string label;
  double distance;  // in samples from time 0, or from the nearer end if the epoch lacks that time
};

// The distinct labels of those cues that are nearest to time 0, in the order of the alphabet.
std::vector<std::string> nearest_labels(const std::vector<EpochCue>& cues);

// Rows that the file holds as one trial.
struct Epoch {
  Index first;
  Index length;
  std::optional<double> event_time;  // seconds after its start
  std::string label;
  bool bad = false;
  std::vector<EpochCue> cues;  // csp.classes may name one of these in place of the label
};

struct Table {
  // Whether it comes from a format for recordings. Text may state a rate too.
  bool is_recorded() const { return rate && cells.empty(); }

  std::vector<Column> columns;
  Matrix values;                   // NaN where a cell is missing or is no number
  std::vector<std::string> notes;  // what the reader assumed or left out

  // Of text files only.
  std::vector<Index> lines;
  std::vector<std::string> row_names;   // as R and pandas write them, if there are any
  std::vector<std::string_view> cells;  // row by row, pointing into `source`
  std::shared_ptr<const std::string> source;
  bool legacy_encoding = false;

  // Of recordings only.
  std::optional<double> rate;  // samples a second
  std::vector<Event> events;
  std::vector<Epoch> epochs;             // none, or they cover the rows
  std::vector<std::string> event_notes;  // they matter only where events start or name trials
  bool sound = false;

  // At the column's own rate.
  Eigen::Map<const Vector> samples(Index column) const;

  // The cell as it was typed; for other files its value, or "NaN".
  std::string cell(Index row, Index column) const;

  // 'column 3 ("Width")' and 'row 12 (line 14)', counting from 1.
  std::string column_place(Index column) const;
  std::string row_place(Index row) const;
};

// Whether a cell says that there is no value, as "", "NA" and "NaN" do.
bool is_missing(std::string_view cell);

}  // namespace bayesjd::internal

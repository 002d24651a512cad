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
  electrode,  // a signal with an EEG name, such as Fp1
  trigger,
  clock,
  counter,
  auxiliary,  // recorded with EEG: motion, battery, contact quality, spare inputs
  unit,       // says whose each row is, as design.unit does
  text,
  empty
};

// A unit vector from the centre of the head. Its axes point to the right, to the nose and up.
using Position = std::array<double, 3>;

// Normalises the coordinates. Returns nothing for the origin, or if one of them is not finite.
std::optional<Position> direction_of(double right, double front, double up);

struct Column {
  bool is_signal() const { return kind == ColumnKind::signal || kind == ColumnKind::electrode; }
  bool holds_numbers() const { return kind != ColumnKind::text && kind != ColumnKind::empty; }

  std::string name;  // empty when the file names none
  std::string unit;  // as `plain_unit` spells it; empty when unknown
  ColumnKind kind = ColumnKind::signal;
  std::optional<Position> position;

  // These hold the channel's rate and samples only while its rate differs from the table's.
  std::optional<double> own_rate;
  Vector own_samples;
};

enum class EventRole {
  cue,    // an annotation, which may start a trial
  code,   // a code on a trigger channel, which may start a trial
  aside,  // starts a trial only if the user selects it
  bad,
  cut  // the samples before and after it are not continuous
};

struct Event {
  double onset;  // in seconds of recorded data, so gaps do not count
  double duration;
  std::string label;
  EventRole role = EventRole::cue;
  std::string short_label;  // another name for it, or empty
};

// An event inside an epoch.
struct EpochCue {
  // The tolerance is needed because EEGLAB rounds latencies, and some exporters count from 0.
  bool is_at_zero() const { return distance < 1.5; }

  std::string label;
  double distance;  // in samples from time 0, or from the nearer end if the epoch lacks that time
};

// The distinct labels of those cues that are nearest to time 0, in the order of the alphabet.
std::vector<std::string> nearest_labels(const std::vector<EpochCue>& cues);

// A range of rows that the file stores as one trial.
struct Epoch {
  Index first;
  Index length;
  std::optional<double> event_time;  // seconds from the epoch's start to its event
  std::string label;
  bool bad = false;
  std::vector<EpochCue> cues;  // csp.classes may name one of these in place of the label
};

struct Table {
  // Whether the table comes from a recording format. A rate is not enough, as text can state one.
  bool is_recorded() const { return rate && cells.empty(); }

  std::vector<Column> columns;
  Matrix values;                   // NaN where a cell is missing or is no number
  std::vector<std::string> notes;  // what the reader assumed or left out

  // Only text files fill the following.
  std::vector<Index> lines;
  std::vector<std::string> row_names;   // as R and pandas write them, if there are any
  std::vector<std::string_view> cells;  // row by row, pointing into `source`
  std::shared_ptr<const std::string> source;
  bool legacy_encoding = false;

  // Only recordings fill the following.
  std::optional<double> rate;  // samples a second
  std::vector<Event> events;
  std::vector<Epoch> epochs;             // either empty or covering all rows
  std::vector<std::string> event_notes;  // shown only if events are used to cut or label trials
  bool sound = false;

  // Returns a column's samples, at its own rate if that differs from the table's.
  Eigen::Map<const Vector> samples(Index column) const;

  // Returns the cell's original text or, for a binary file, its value as text.
  std::string cell(Index row, Index column) const;

  // These return text for messages, such as 'column 3 ("Width")' and 'row 12 (line 14)'.
  std::string column_place(Index column) const;
  std::string row_place(Index row) const;
};

// Whether a cell says that there is no value, as "", "NA" and "NaN" do.
bool is_missing(std::string_view cell);

}  // namespace bayesjd::internal

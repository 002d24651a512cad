// Which of the trials in a data set's files are used, and under which label.
#pragma once

#include "bayesjd/data/observations/given_labels.hpp"

namespace bayesjd::internal {

// An epoch, a matrix, or an event that may start a trial.
struct Trial {
  enum class Fate { measured, outside, too_short, bad, missing, two_classes };

  std::string label;      // the file's own, or empty
  bool is_usual = true;   // a trial even if csp.classes does not name it
  bool is_named = false;  // by csp.classes
  Fate fate = Fate::measured;
  Index measurement = -1;  // its place among those that were measured
};

struct TrialList {
  // The events that may start a trial, as indices into the table's, each with a new entry in
  // `trials`. A mark that csp.classes names stops being one.
  std::vector<std::size_t> add_events(Table& table, Observations& observations);

  // One new entry in `trials` for each epoch.
  void add_epochs(const Table& table, Observations& observations);

  // The places of the measurements to keep. Fills the observations' labels, numbers and counts.
  std::vector<Index> select(Observations& observations) const;

  const DataConfig& data;
  const std::vector<Word>& classes;
  Use use;
  GivenLabels labels;
  std::vector<Trial> trials;
  std::set<std::string> events;  // every label in the recordings
  std::string marks;             // as `bad_labels` gives them
};

}  // namespace bayesjd::internal

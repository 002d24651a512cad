// Which of the trials in a data set's files are used, and under which label.
#pragma once

#include "bayesjd/data/observations/given_labels.hpp"

namespace bayesjd::internal {

// An epoch, a matrix, or an event that may start a trial.
struct Trial {
  enum class Fate { measured, outside, too_short, bad, missing, two_classes };

  std::string label;      // the file's own, or empty
  bool is_usual = true;   // it is used even if csp.classes does not name it
  bool is_named = false;  // csp.classes names it
  Fate fate = Fate::measured;
  Index measurement = -1;  // its index among the trials that were measured
  Index file = -1;
};

struct TrialList {
  // Adds an entry to `trials` for each event that may start a trial, and returns those events'
  // indices in the table. A bad mark that csp.classes names becomes an ordinary event.
  std::vector<std::size_t> add_events(Table& table, Observations& observations);

  // Adds an entry to `trials` for each epoch.
  void add_epochs(const Table& table, Observations& observations);

  // Returns the indices of the measurements to keep, and fills in their labels, numbers and counts.
  std::vector<Index> select(Observations& observations) const;

  const DataConfig& data;
  const std::vector<Word>& classes;
  Use use;
  GivenLabels labels;
  std::vector<Trial> trials;
  std::set<std::string> events;  // every label in the recordings
  std::string marks;             // the labels of the bad marks, as `bad_labels` lists them
};

}  // namespace bayesjd::internal

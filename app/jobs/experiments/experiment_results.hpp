// The results of an experiment's runs.
#pragma once

#include "bayesjd/app/jobs/experiments/measures.hpp"

namespace bayesjd::internal {

// Summarises one measure over the replicates in which it is defined.
struct Spread {
  double centre = undefined;  // the median, or the mean of a share
  double lower = undefined;   // the quartiles or, for a share, the mean -/+ its standard error
  double upper = undefined;
  Index runs = 0;  // how many replicates those are
};

struct Setting {
  std::vector<std::string> levels;  // the value of each factor, as text
  Config config;
  std::vector<Measured> runs;
  std::vector<Spread> spreads;  // one for each measure

  // Joins the levels from index `first` on, with commas.
  std::string label(std::size_t first = 0) const {
    std::string words;
    for (std::size_t n = first; n < levels.size(); ++n)
      words += (n == first ? "" : ", ") + levels[n];
    return words;
  }
};

struct Experiment {
  std::string title;
  Index replicates = 1;
  std::vector<std::string> factors;
  std::vector<std::string> measures;
  std::vector<Setting> settings;  // the last factor changes fastest
  std::vector<std::string> warnings;
  bool gave_up = false;  // some run reached stop.max_draws
  bool refused = false;  // some run has no result
  Path folder;
  double seconds = 0;
};

}  // namespace bayesjd::internal

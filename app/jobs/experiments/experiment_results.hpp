// What an experiment's runs came to.
#pragma once

#include "bayesjd/app/jobs/experiments/measures.hpp"

namespace bayesjd::internal {

// Of one measure over the replicates where it is defined.
struct Spread {
  double centre = undefined;  // the median, or the mean of a share
  double lower = undefined;   // the quartiles, or a share less and plus its standard error
  double upper = undefined;
};

struct Setting {
  std::vector<std::string> levels;  // one for each factor, readable
  Config config;
  std::vector<Measured> runs;
  std::vector<Spread> spreads;  // one for each measure

  // Its levels from `first` on.
  std::string label(std::size_t first = 0) const;
};

struct Experiment {
  std::string title;
  Index replicates = 1;
  std::vector<std::string> factors;
  std::vector<std::string> measures;
  std::vector<Setting> settings;  // the last factor changes fastest
  std::vector<std::string> warnings;
  bool gave_up = false;  // some run reached stop.max_draws
  Path folder;
  double seconds = 0;
};

}  // namespace bayesjd::internal

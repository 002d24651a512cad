// One pass from a config to a result folder: read, fit, write.
#pragma once

#include "bayesjd/engine/mapping.hpp"

namespace bayesjd::internal {

struct Job {
  Config config;
  Path source;  // the config or data file: errors name it, and a new folder is named after it
  Path out;     // empty: a new folder under results/
  bool replace = false;
};

struct Outcome {
  Dataset dataset;
  Result result;
  Mapped mapped;
  Path folder;
  double seconds = 0;
};

Outcome run_job(const Job& job, const Hooks& hooks);

}  // namespace bayesjd::internal

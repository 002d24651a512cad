// Writes run.json, which holds everything that may differ between repeats of a run.
#pragma once

#include <chrono>

#include "bayesjd/app/output/result_folder.hpp"
#include "bayesjd/app/settings/config.hpp"

namespace bayesjd::internal {

class RunRecord {
 public:
  // Records under `name` the time since the last call, or since construction.
  void book_time(const char* name);

  // Returns the total of the recorded times, in seconds.
  double write(const Path& source, const Config& config, const ResultFolder& folder) const;

 private:
  std::chrono::steady_clock::time_point last_ = std::chrono::steady_clock::now();
  std::vector<std::pair<const char*, double>> times_;
};

}  // namespace bayesjd::internal

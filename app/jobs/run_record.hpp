// run.json: all about a run that may vary between repeats.
#pragma once

#include <chrono>

#include "bayesjd/app/output/result_folder.hpp"
#include "bayesjd/app/settings/config.hpp"

namespace bayesjd::internal {

class RunRecord {
 public:
  // Books the time since the last call, or since construction.
  void book_time(const char* name);

  // Returns the seconds that were booked.
  double write(const Path& source, const Config& config, const ResultFolder& folder) const;

 private:
  std::chrono::steady_clock::time_point last_ = std::chrono::steady_clock::now();
  std::vector<std::pair<const char*, double>> times_;
};

}  // namespace bayesjd::internal

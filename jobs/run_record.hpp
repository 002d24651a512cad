// run.json: all about a run that may vary between repeats.
#pragma once

#include <chrono>

#include "bayesjd/jobs/job.hpp"
#include "bayesjd/jobs/result_folder.hpp"

namespace bayesjd::internal {

inline constexpr Index run_format_version = 1;

class RunRecord {
 public:
  // Books the time since the last stage ended, or since construction.
  void end_stage(const char* name);

  // Returns the seconds of all stages.
  double write(const Job& job, const ResultFolder& folder) const;

 private:
  std::chrono::steady_clock::time_point last_ = std::chrono::steady_clock::now();
  std::vector<std::pair<const char*, double>> stages_;
};

}  // namespace bayesjd::internal

// What a result records about the run that made it, in run.json and in the report.
#pragma once

#include <chrono>

#include "bayesjd/app/output/provenance.hpp"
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

// `source` is the config or the data file that the run was started with.
Provenance provenance_of(const Path& source, const Config& config);

// Returns the total time in a result folder's run.json, or NaN if that cannot be read.
double recorded_seconds(const Path& folder);

}  // namespace bayesjd::internal

// One config over many data files, each with a result folder of its own.
#pragma once

#include "bayesjd/app/jobs/batch_summary.hpp"
#include "bayesjd/app/jobs/job.hpp"

namespace bayesjd::internal {

struct Batch {
  Config config;
  std::vector<Path> files;
  Path out;
  Earlier earlier = Earlier::refuse;  // of folders that no batch made; its own it reuses
  Index shard = 0;                    // takes the files whose position leaves this remainder
  Index shards = 1;
};

struct BatchProgress {
  Index done;
  Index skipped;
  Index total;
};

// Runs in the caller's arena, and returns this shard's items. `progress` is called one at a time.
std::vector<BatchItem> run_batch(const Batch& batch, const std::function<bool()>& interrupted,
                                 const std::function<void(const BatchProgress&)>& progress);

// Empty if no batch wrote to the folder.
std::optional<Batch> batch_to_resume(const Path& folder);

// A folder name for each file: its stem, and a hash of its path where that alone would collide.
std::vector<std::string> item_names(const std::vector<Path>& files);

}  // namespace bayesjd::internal

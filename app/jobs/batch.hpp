// One config over many data files, each with a result folder of its own.
#pragma once

#include "bayesjd/app/jobs/batch_summary.hpp"
#include "bayesjd/app/jobs/job.hpp"

namespace bayesjd::internal {

struct Batch {
  Config config;
  std::vector<Path> files;
  Path out;
  Earlier earlier = Earlier::refuse;  // applies to folders without a checkpoint; others are reused
  Index shard = 0;  // takes the files whose position from 1, modulo `shards`, is this
  Index shards = 1;
  bool wants_resamples = false;  // as in `Job`
};

struct BatchProgress {
  Index done;
  Index skipped;
  Index total;
};

// Runs in the caller's arena, and returns this shard's items. Calls to `progress` never overlap.
std::vector<BatchItem> run_batch(const Batch& batch, const std::function<bool()>& interrupted,
                                 const std::function<void(const BatchProgress&)>& progress);

// Returns nothing if no batch wrote to the folder.
std::optional<Batch> batch_to_resume(const Path& folder);

// Names each file's result folder by its stem, plus a hash of its path if stems would collide.
std::vector<std::string> item_names(const std::vector<Path>& files);

}  // namespace bayesjd::internal

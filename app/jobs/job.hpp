// One pass from a config to a result folder: read, fit, write.
#pragma once

#include "bayesjd/app/output/outcome.hpp"
#include "bayesjd/app/settings/config.hpp"
#include "bayesjd/core/error.hpp"
#include "bayesjd/engine/storage/checkpoint_format.hpp"

namespace bayesjd::internal {

// What to do when the folder holds an earlier run.
enum class Earlier {
  refuse,
  replace,
  resume,  // continue from its checkpoint, perhaps under a new stop rule; refuse changed data
  reuse,   // continue if its data and config are the same, and otherwise replace it
};

struct Job {
  Config config;
  Path source;  // the config or data file: errors name it, and a new folder is named after it
  Path out;     // empty: a new folder under results/
  Earlier earlier = Earlier::refuse;
  StepListener on_step = ignore_step;

  // Whether a run counts as finished only with its resamples, which earlier releases did not store.
  bool wants_resamples = false;
};

// An interruption that left a checkpoint.
class Resumable : public Interrupted {
 public:
  explicit Resumable(Path where) : folder(std::move(where)) {}
  Path folder;
};

// Runs in the caller's arena. Returns nothing if the folder already holds this job's result.
std::optional<Outcome> run_job(const Job& job, const Hooks& hooks);

// Returns the checkpoint of a job that has done nothing yet. It has one hash of all the files of
// `inputs`, so that a later change to any of them is noticed.
CheckpointData fresh_checkpoint(const Job& job, const std::vector<const DataConfig*>& inputs);

// Returns the folder's checkpoint, if this job can continue from it.
std::optional<CheckpointData> saved_start(const Job& job, const Path& folder,
                                          const CheckpointData& fresh);

// Returns the job that continues the run in `folder`.
Job job_to_resume(const Path& folder);

// Fits data held in memory, which a checkpoint could not reload. Writes files only if `out` is set.
Outcome run_without_checkpoint(const Job& job, const Hooks& hooks);

}  // namespace bayesjd::internal

// One pass from a config to a result folder: read, fit, write.
#pragma once

#include "bayesjd/app/output/outcome.hpp"
#include "bayesjd/app/settings/config.hpp"
#include "bayesjd/core/error.hpp"

namespace bayesjd::internal {

// What to do when the folder holds an earlier run.
enum class Earlier {
  refuse,
  replace,
  resume,  // go on from its checkpoint, perhaps under another stop rule; refuse changed data
  reuse,   // go on if its data and config are the same, and else replace it
};

struct Job {
  Config config;
  Path source;  // the config or data file: errors name it, and a new folder is named after it
  Path out;     // empty: a new folder under results/
  Earlier earlier = Earlier::refuse;
  StepListener on_step = ignore_step;
};

// An interruption that left a checkpoint.
class Resumable : public Interrupted {
 public:
  explicit Resumable(Path where) : folder(std::move(where)) {}
  Path folder;
};

// Runs in the caller's arena. Empty when the folder already holds this very result.
std::optional<Outcome> run_job(const Job& job, const Hooks& hooks);

// The job that goes on with the run in `folder`.
Job job_to_resume(const Path& folder);

// For data in memory, which no checkpoint could refer to. Writes a folder only if `out` names one.
Outcome run_without_checkpoint(const Job& job, const Hooks& hooks);

}  // namespace bayesjd::internal

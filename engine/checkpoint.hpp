// Keeps a run's latest state in its result folder, so that it survives being killed.
#pragma once

#include <chrono>
#include <mutex>

#include "bayesjd/engine/checkpoint_format.hpp"
#include "bayesjd/engine/control.hpp"
#include "bayesjd/io/files.hpp"

namespace bayesjd::internal {

// Empty if the folder has none. Errors name the folder.
std::optional<CheckpointData> read_checkpoint(const Path& folder);

// Lets the models that stopped by the old rule go on under a new one.
void reopen_models(const StopOptions& stop, CheckpointData& data);

// Draws are only ever added in new files, and state.bin is replaced atomically after them, so the
// checkpoint on disk is whole at every moment. Any thread may call.
class Checkpoint {
 public:
  // `seconds` lie between two writes; if empty, at least 1, and 60 times what the last one took.
  Checkpoint(const Path& result_folder, CheckpointData data, std::optional<double> seconds);

  // Takes the saved state of the model that `state` names, if there is one.
  bool restore(const Model& model, RunState& state, DrawStore& store);

  // Offers a model's state between two rounds. It is written when that costs little of the run's
  // time.
  void update(const RunState& state, const DrawStore* store);

  // The same for the selected model's resamples.
  void update(const ResampleSums& resampled);
  ResampleSums resampled();

  // Draws that were offered are about to be altered in place.
  void draws_change(Index components);

  // Writes now, as much as takes well under a second.
  void flush();

  // Once the result is published, its own draws stand in for the selected model's.
  void finish(const DrawStore& selected);

 private:
  using Clock = std::chrono::steady_clock;

  struct Offer {
    RunState state;
    std::optional<DrawStore> draws;  // shares the model's records
  };

  void write_if_due();
  void schedule(Clock::duration last_cost);
  void write(Index most_bytes);
  void commit(Durability durability);

  Path result_;
  Path folder_;
  std::optional<double> seconds_;
  std::mutex mutex_;  // guards all below
  CheckpointData disk_;
  std::map<Index, Offer> offers_;
  std::map<Index, bool> outdated_;  // whether the model's draws on disk differ from those in memory
  Clock::time_point next_write_;
};

}  // namespace bayesjd::internal

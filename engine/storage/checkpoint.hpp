// Keeps a run's latest state in its result folder, so that it survives being killed.
#pragma once

#include <chrono>
#include <condition_variable>
#include <mutex>
#include <set>

#include "bayesjd/core/platform/files.hpp"
#include "bayesjd/engine/control.hpp"
#include "bayesjd/engine/storage/checkpoint_format.hpp"
#include "bayesjd/engine/storage/draw_store.hpp"

namespace bayesjd::internal {

// Reads the folder's latest checkpoint, if it has one. Error messages name the folder.
std::optional<CheckpointData> read_checkpoint(const Path& folder);

// Lets the models that stopped under the old stop rule continue under a new one.
void reopen_models(const StopOptions& stop, CheckpointData& data);

// New draws always go into new files, and state.bin is then replaced atomically, so the checkpoint
// on disk is always complete. Any thread may call `update`, which never waits for another's write.
class Checkpoint {
 public:
  // The files go into `folder`. `seconds` is the pause between writes. If it is empty, the pause is
  // 60 times as long as the last write took, and at least a second.
  Checkpoint(Path result_folder, Path folder, CheckpointData data, std::optional<double> seconds);

  // Loads the saved state and draws of the store's candidate. Returns false if there are none.
  bool restore(RunState& state, DrawStore& store);

  // Forgets all models and resamples if the test holds for the saved state of any model. Call it
  // before `restore`.
  void start_again_if(const std::function<bool(Index key, const RunState&)>& test);

  // Makes the first write. Call it only after the input is accepted and all models are restored, so
  // that a refused run leaves the folder as it was.
  void begin();
  bool has_written() const { return has_written_; }

  // Queues a model's state between two rounds. It may be written while the next round runs.
  void queue(Index key, const RunState& state, const DrawStore* store);
  void write_if_due();

  // Call this before changing in place any draws that were queued.
  void draws_change(Index key);

  // Writes the queue now, but only as many draws as can be written in well under a second.
  void flush();

  // Returns the state.bin for a finished run, which refers to the draws in the result's draws/.
  std::string finished_state(const DrawStore& selected);

 private:
  using Clock = std::chrono::steady_clock;

  struct Offer {
    RunState state;
    std::optional<DrawStore> draws;  // shares the model's records
  };

  void write(Index most_bytes);
  Index write_offer(Index key, Index most_bytes);
  void write_state();

  Path result_;
  Path folder_;
  std::optional<double> seconds_;

  std::mutex writer_;  // held while writing; guards these three
  CheckpointData disk_;
  Clock::time_point next_write_ = Clock::time_point::max();
  bool has_written_ = false;

  std::mutex mutex_;  // never held while writing; guards all below
  std::map<Index, std::shared_ptr<const Offer>> offers_;
  std::set<Index> outdated_;         // the models whose draws on disk differ from those in memory
  std::optional<Index> being_read_;  // the model whose draws are being written
  std::condition_variable read_ended_;
};

// Like `parallel_each`, but first lets one thread write the checkpoint if there is one and it is
// due.
void parallel_beside_checkpoint(Checkpoint* checkpoint, Index count,
                                const std::function<void(Index)>& body);

}  // namespace bayesjd::internal

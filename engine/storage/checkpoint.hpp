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

// The latest. Empty if the folder has none. Errors name the folder.
std::optional<CheckpointData> read_checkpoint(const Path& folder);

// Lets the models that stopped by the old rule go on under a new one.
void reopen_models(const StopOptions& stop, CheckpointData& data);

// Draws are only ever added in new files, and state.bin is replaced atomically after them, so the
// checkpoint on disk is whole at every moment. Any thread may call, and goes on while another
// writes.
class Checkpoint {
 public:
  // It lies in `folder`. `seconds` lie between two writes; if empty, at least 1, and 60 times what
  // the last one took.
  Checkpoint(Path result_folder, Path folder, CheckpointData data, std::optional<double> seconds);

  // Takes the model's saved state and draws, if there are any.
  bool restore(const Model& model, RunState& state, DrawStore& store);

  // Makes the first write. To be called once the input is accepted and all models are restored, so
  // that a refused run leaves the folder as it was.
  void begin();
  bool has_written() const { return has_written_; }

  // Offers a model's state between two rounds. It is written when that costs little of the run's
  // time.
  void update(Index key, const RunState& state, const DrawStore* store);

  // The same for the selected model's resamples.
  void update(const ResampleSums& resampled);
  ResampleSums resampled();

  // Draws that were offered are about to be altered in place.
  void draws_change(Index key);

  // Writes now, as much as takes well under a second.
  void flush();

  // The state.bin to publish with the result, whose own draws stand in for the selected model's.
  std::string finished_state(const DrawStore& selected);

 private:
  using Clock = std::chrono::steady_clock;

  struct Offer {
    RunState state;
    std::optional<DrawStore> draws;  // shares the model's records
  };

  void write_if_due();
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
  ResampleSums resampled_;
  std::set<Index> outdated_;         // the models whose draws on disk differ from those in memory
  std::optional<Index> being_read_;  // the model whose draws are being written
  std::condition_variable read_ended_;
};

}  // namespace bayesjd::internal

// Runs all chains of one candidate in rounds, aligns their draws, and decides when they stop.
#pragma once

#include <functional>

#include "bayesjd/diagnostics/convergence.hpp"
#include "bayesjd/diagnostics/online.hpp"
#include "bayesjd/engine/mode_search.hpp"
#include "bayesjd/engine/run_state.hpp"
#include "bayesjd/engine/stop_rule.hpp"
#include "bayesjd/engine/task.hpp"

namespace bayesjd::internal {

// A run passes its state to the task's checkpoint between rounds. A run restored from any of those
// states repeats the later rounds exactly.
class ModelRun {
 public:
  using RoundCallback = std::function<void(Index draws, const Convergence& rough)>;

  ModelRun(const Task& task, const Model& model);

  // Runs stage 0 of the selection: the search for the mode, the warm-up and the first round. If no
  // draws are wanted, it runs only the search.
  void begin(const std::vector<Arrays>& common_starts, const Hints& hints);

  // Runs a later stage, which lasts until the stop rule is met or each chain has `horizon` draws.
  void extend(std::size_t stage, Index horizon, const RoundCallback& on_round);

  // Stops the model because another scores better. Does nothing if it has already ended.
  void outscore();

  // Marks a model that has not started as outscored, with this estimate of its mode and no chains.
  void pass_over(const Mode& estimate);

  // Ends a model that has thrown `Unfittable`.
  void fail();

  // Frees the draws and the chains, and keeps the mode and the report.
  void release();

  const Model& model() const { return model_; }
  const RunState& state() const { return state_; }
  const ModelResult& report() const { return state_.report; }
  std::shared_ptr<DrawStore> store() const { return store_; }

 private:
  void save() const;
  void save_later() const;
  void search(const std::vector<Arrays>& common_starts, const Hints& hints);
  void run_round(Index warmup);
  Index warmup() const { return task_.warmup.value_or(model_.candidate.warmup); }
  void adopt_mode(Mode mode);
  void judge_mode();
  void take_in_draws(Index first_draw);
  void absorb_draws(Index first_draw);
  void note_level();
  bool still_drifting(Index first_draw) const;
  void start_draws_again(Index warmup);
  enum class Occasion { start, drift, late };
  void review_modes(Occasion occasion);
  void note_rivalry(const Rivalry& rivalry);
  std::vector<Index> unmixed_components() const;
  void set_aside_unsettled();
  Screen watched_screen() const;
  Convergence diagnose(const StopOptions& options,
                       Thoroughness thoroughness = Thoroughness::every_quantity) const;
  void try_to_stop(const RoundCallback& on_round);
  std::optional<Convergence> passed_diagnosis(const Screen& seen) const;
  bool evidence_is_precise();
  void end_at_limit();
  void weigh_evidence();
  bool needs_time_to_mix() const;
  void add_score_bounds();
  void end_without_chains(StopReason reason);
  void end(StopReason reason, const Convergence& seen);

  const Task& task_;
  const Model& model_;
  const Schema& schema_;
  Index limit_;
  RunState state_;
  std::vector<BatchMoments> moments_;
  std::shared_ptr<DrawStore> store_;
};

}  // namespace bayesjd::internal

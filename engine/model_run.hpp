// All chains of one M: their rounds, their alignment to the mode, and their end.
#pragma once

#include <functional>

#include "bayesjd/diagnostics/convergence.hpp"
#include "bayesjd/diagnostics/online.hpp"
#include "bayesjd/engine/chain.hpp"
#include "bayesjd/samplers/mode.hpp"

namespace bayesjd::internal {

class ModelRun {
 public:
  using RoundCallback = std::function<void(Index draws, const Convergence& rough)>;

  ModelRun(const Task& task, Index components);

  // The search, the warm-up and the first round, from one basis a chain. Gives the model its BIC.
  void begin(const Matrices& starting_bases);

  // Further rounds, until the stop rule ends the model.
  void finish(const RoundCallback& on_round);

  // Ends the model where it stands.
  void conclude(StopReason reason);

  // Frees all but the report.
  void release();

  const ModelResult& report() const { return report_; }
  const Mode& mode() const { return mode_; }
  std::shared_ptr<const DrawStore> store() const { return store_; }

 private:
  void run_round(Index warmup);
  void locate_mode();
  void polish_mode();
  void adopt_mode(Mode mode);
  void absorb_draws(Index first_draw);
  bool still_drifting(Index first_draw) const;
  void settle_on_new_mode();
  void fill_report(StopReason reason, const Convergence& seen);

  const Task& task_;
  RecordLayout layout_;
  Index limit_;
  std::vector<Chain> chains_;
  std::vector<BatchMoments> moments_;
  std::shared_ptr<DrawStore> store_;
  Mode mode_;
  bool exact_ = false;  // the mode fits exactly, and needs no more search
  Array typical_noise_;
  Vector level_;  // each chain's mean log-likelihood when the mode was last located
  int restarts_ = 0;
  ModelResult report_;
};

}  // namespace bayesjd::internal

// All that one model carries from one round to the next, apart from its draws.
#pragma once

#include "bayesjd/engine/model.hpp"
#include "bayesjd/engine/model_result.hpp"

namespace bayesjd::internal {

// On the scale of BIC, so lower is better. The two are equal for BIC itself.
struct ScoreBounds {
  double score() const { return (lower + upper) / 2; }

  double lower;
  double upper;
};

// Checkpoints store the numbers: append, never reorder.
enum class RunStatus { not_started, warming_up, first_round_done, sampling, ended };

struct RunState {
  bool is_aligned() const { return status == RunStatus::sampling || status == RunStatus::ended; }
  bool is_outscored() const {
    return status == RunStatus::ended && report.stop_reason == StopReason::outscored;
  }

  RunStatus status = RunStatus::not_started;
  std::vector<Chain> chains;  // empty before the start, and once the model has lost
  Mode mode;
  bool mode_is_exact = false;  // it needs no more search
  Vector level;                // each chain's mean log-likelihood when the mode was last located
  Index restarts = 0;
  Index evidence_due = 0;  // the draws before which the evidence cannot be precise enough
  std::vector<ScoreBounds> score_bounds;  // after each stage of the selection
  ModelResult report;
};

}  // namespace bayesjd::internal

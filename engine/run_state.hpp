// All that one model carries from one round to the next, apart from its draws.
#pragma once

#include "bayesjd/engine/model.hpp"
#include "bayesjd/engine/model_result.hpp"

namespace bayesjd::internal {

// Bounds on a score that is on the scale of BIC, so lower is better. For BIC they are equal.
struct ScoreBounds {
  double score() const { return (lower + upper) / 2; }

  double lower;
  double upper;
};

// Checkpoints store these values as numbers, so add new ones at the end and never reorder them.
// Only checkpoints up to format version 3 have `first_round_done`.
enum class RunStatus { not_started, warming_up, first_round_done, sampling, ended };

struct RunState {
  bool is_aligned() const { return status == RunStatus::sampling || status == RunStatus::ended; }
  bool is_outscored() const {
    return status == RunStatus::ended && report.stop_reason == StopReason::outscored;
  }

  RunStatus status = RunStatus::not_started;
  std::vector<Chain> chains;  // empty before the start, and after `ModelRun::release`
  Mode mode;  // the best that is known; a candidate that the survey ruled out may have none
  bool mode_is_exact = false;  // the mode needs no further search
  Vector level;                // each chain's mean log-likelihood when the mode was last located
  Index restarts = 0;
  Index evidence_due = 0;                 // the evidence is not tested again before this many draws
  std::vector<ScoreBounds> score_bounds;  // after each stage of the selection
  ModelResult report;
};

}  // namespace bayesjd::internal

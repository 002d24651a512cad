// All that one model carries from one step to the next, apart from its draws.
#pragma once

#include "bayesjd/engine/chain.hpp"
#include "bayesjd/samplers/mode.hpp"

namespace bayesjd::internal {

// Bounds on a model's score, on the scale of BIC: lower is better.
struct Standing {
  double low;
  double high;
};

enum class Phase { fresh, warming, piloted, sampling, ended };

struct RunState {
  Phase phase = Phase::fresh;
  std::vector<Chain> chains;  // empty when fresh, and once the model has lost
  Mode mode;
  bool exact = false;  // the mode fits exactly, and needs no more search
  Vector typical_noise;
  Vector level;  // each chain's mean log-likelihood when the mode was last located
  Index restarts = 0;
  Index evidence_due = 0;           // the draws before which the evidence cannot be precise enough
  std::vector<Standing> standings;  // after each stage of the selection
  ModelResult report;
};

}  // namespace bayesjd::internal

// Chooses which candidates to sample, from the survey and the scores of those sampled so far.
#pragma once

#include "bayesjd/engine/control.hpp"
#include "bayesjd/engine/survey.hpp"

namespace bayesjd::internal {

struct Standing {
  Outline outline;
  bool eligible = true;         // false if it is the same model as the next candidate
  std::optional<double> score;  // after its first round: BIC, or -2 times the log evidence
};

// Returns the indices of the candidates to sample next, or none if no other candidate can win.
std::vector<Index> shortlist(const std::vector<Standing>& candidates, Selection selection);

}  // namespace bayesjd::internal

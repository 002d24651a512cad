// Which candidates get chains, given their outlines and the scores of those that have had them.
#pragma once

#include "bayesjd/engine/control.hpp"
#include "bayesjd/engine/survey.hpp"

namespace bayesjd::internal {

struct Standing {
  Outline outline;
  bool eligible = true;         // false for one that is the same model as a larger candidate
  std::optional<double> score;  // after its first round: BIC, or -2 times the log evidence
};

// The places of those to sample next. Empty when none of the others can win.
std::vector<Index> shortlist(const std::vector<Standing>& candidates, Selection selection);

}  // namespace bayesjd::internal

// Tests whether the matrices scatter around B as much as the likelihood expects. If they do,
// resampling would only reproduce the posterior. The test costs about one sweep.
#pragma once

#include "bayesjd/samplers/common/diagonalised.hpp"

namespace bayesjd::internal {

struct ScoreScatter {
  Vector sd_ratio;  // for each component, the sd implied by the scatter / the posterior sd
  bool as_expected = true;
  double worst_pair = 1;  // the largest such ratio among the pairs that differ significantly
  Matrix information;     // K x M: how much each matrix says about each component's direction
};

// Evaluates the scatter at one posterior draw.
ScoreScatter score_scatter(const Diagonalised& draw);

}  // namespace bayesjd::internal

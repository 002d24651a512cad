// Whether the matrices scatter around B as much as the likelihood expects. It costs about one
// sweep, and says whether resampling would only repeat the posterior.
#pragma once

#include "bayesjd/samplers/common/diagonalised.hpp"

namespace bayesjd::internal {

struct ScoreScatter {
  Vector sd_ratio;  // for each component, the sd that the scatter implies over the posterior's
  bool as_expected = true;
  double worst_pair = 1;  // that ratio for the angle of one pair, among those that surely differ
  Matrix information;     // K x M: how much each matrix says about each component's direction
};

// At one posterior draw.
ScoreScatter score_scatter(const Diagonalised& draw);

}  // namespace bayesjd::internal

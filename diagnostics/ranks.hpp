// Rank normalisation: each draw becomes the normal score of its rank among all chains.
#pragma once

#include <vector>

#include "bayesjd/core/types.hpp"

namespace bayesjd::internal {

struct RankedDraw {
  double value;
  Index position;  // in the column-major matrix of chains
};

std::vector<RankedDraw> sort_draws(const Matrix& chains);

// Returns the sorted distances from `centre`, by merging the two sides instead of sorting again.
std::vector<RankedDraw> fold_sorted(const std::vector<RankedDraw>& sorted, double centre);

// The scores inverse_Phi((r - 3/8) / (S + 1/4)) of S draws, computed once for all parameters.
class NormalScores {
 public:
  explicit NormalScores(Index draws);

  // Returns the scores in the chains' shape. Tied draws share the score of their average rank.
  Matrix normalise(const std::vector<RankedDraw>& sorted, Index rows) const;

 private:
  double score(double rank) const;

  Vector whole_ranks_;
};

}  // namespace bayesjd::internal

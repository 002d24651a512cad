// Streaming R-hat and ESS from batch means: a cheap screen ahead of the exact diagnostics.
#pragma once

#include <vector>

#include "bayesjd/core/types.hpp"

namespace bayesjd::internal {

// One chain's moments in batches. Their number is bounded: when full, neighbours merge.
class BatchMoments {
 public:
  explicit BatchMoments(Index parameters = 0);

  void add(const Eigen::Ref<const Array>& draw);

  Index batch_length() const { return batch_length_; }
  Index batches() const { return draws_ / batch_length_; }  // whole ones

  // Over `count` batches from `first`, for every parameter.
  Array mean(Index first, Index count) const;
  Array variance(Index first, Index count) const;

 private:
  Array origin_;  // the first draw: moments about it do not cancel
  Eigen::ArrayXXd sums_;
  Eigen::ArrayXXd squares_;
  Index draws_ = 0;
  Index batch_length_ = 4;
};

// For every parameter; NaN while there are too few draws.
struct Screen {
  Array rhat;  // split, not rank-normalised
  Array ess;
  Array unevenness;  // how far the half chains differ in spread, which the folded R-hat detects
};

Screen screen(const std::vector<BatchMoments>& chains, Index parameters);

}  // namespace bayesjd::internal

// Streaming R-hat and ESS from batch means: a cheap screen ahead of the exact diagnostics.
#pragma once

#include <vector>

#include "bayesjd/core/types.hpp"

namespace bayesjd::internal {

// One chain's moments in batches of draws. When the batches run out, neighbours are merged.
class BatchMoments {
 public:
  struct Parameters {
    Index first;
    Index count;
  };

  explicit BatchMoments(Index parameters = 0);

  void add(const Eigen::Ref<const Array>& draw);

  Index batch_length() const { return batch_length_; }
  Index batches() const { return draws_ / batch_length_; }  // complete batches only

  // These cover `count` batches from `first` on, and return one value for each of those parameters.
  Array mean(const Parameters& some, Index first, Index count) const;
  Array variance(const Parameters& some, Index first, Index count) const;

 private:
  Array origin_;  // the first draw, which is subtracted to avoid cancellation
  Eigen::ArrayXXd sums_;
  Eigen::ArrayXXd squares_;
  Index draws_ = 0;
  Index batch_length_ = 4;
};

// Each array has one value for each parameter, which is NaN while there are too few draws.
struct Screen {
  Array rhat;  // split, not rank-normalised
  Array ess;
  Array unevenness;  // how far the half chains differ in spread, which the folded R-hat detects
};

Screen screen(const std::vector<BatchMoments>& chains, const BatchMoments::Parameters& some);

}  // namespace bayesjd::internal

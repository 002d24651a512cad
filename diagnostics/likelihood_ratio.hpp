// Flury's test of common principal components against unrelated covariances.
#pragma once

#include <optional>

#include "bayesjd/samplers/frame.hpp"

namespace bayesjd::internal {

struct LikelihoodRatio {
  double statistic;
  Index freedom;
  double p_value;  // by the chi-squared law, as Flury gives it
  bool rejects;    // at the 1% level, after a correction for small samples
};

// The frame stands at the mode, and `freedom` is that of each matrix. Empty if a matrix is
// singular, or if the model restricts nothing.
std::optional<LikelihoodRatio> likelihood_ratio(const Matrices& matrices, const Array& freedom,
                                                const Frame& frame, Index components);

}  // namespace bayesjd::internal

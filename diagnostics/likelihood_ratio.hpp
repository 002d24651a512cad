// Flury's test of common components against unrelated covariances.
#pragma once

#include <optional>

#include "bayesjd/core/types.hpp"

namespace bayesjd::internal {

struct LikelihoodRatio {
  double statistic;
  Index freedom;
  double p_value;  // by the chi-squared law, as Flury gives it
  bool rejects;    // at the 1% level, after a correction for small samples
};

// `freedom` is that of each matrix, `fitted` the log determinant of the model's best fit to it, and
// `parameters` the model's count. Empty if a matrix is singular, or if the model restricts nothing.
std::optional<LikelihoodRatio> likelihood_ratio(const Matrices& matrices, const Array& freedom,
                                                const Array& fitted, Index parameters);

}  // namespace bayesjd::internal

// Flury's test of common components against unrelated covariances.
#pragma once

#include <optional>

#include "bayesjd/core/algebra.hpp"

namespace bayesjd::internal {

struct LikelihoodRatio {
  double statistic;
  Index freedom;
  double p_value;  // from the chi-squared distribution, as in Flury
  bool rejects;    // at the 1% level, after a correction for small samples
};

// For each matrix, `freedom` holds its real degrees of freedom and `fitted` the log determinant of
// the model's best fit to it. `parameters` is the number of the model's parameters. Returns nothing
// if a matrix is singular, or if the model imposes no restriction.
std::optional<LikelihoodRatio> likelihood_ratio(const Matrices& matrices, const Array& freedom,
                                                const Array& fitted, Index parameters,
                                                const Algebra& algebra = real_numbers);

}  // namespace bayesjd::internal

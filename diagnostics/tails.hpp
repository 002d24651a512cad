// Tail probabilities and corrections for the test statistics of the model checks.
#pragma once

#include <cmath>

#include "bayesjd/core/types.hpp"

namespace bayesjd::internal {

double chi_squared_tail(double value, double freedom);

double student_quantile(double probability, double freedom);

// Returns an upper bound on the probability that any of `count` independent normal values makes up
// more than `share` of their sum of squares.
double largest_share_tail(double share, Index count);

// The mean of -nu log det R over its large-sample value beta N (N - 1) / 2, for the correlations R
// of N independent variables on nu real degrees of freedom. Beta is 2 if they are complex.
double bartlett_factor(double freedom, Index size, double beta = 1);

// std::lgamma writes to a global.
inline double log_gamma(double x) {
  int sign = 0;
  return lgamma_r(x, &sign);
}

}  // namespace bayesjd::internal

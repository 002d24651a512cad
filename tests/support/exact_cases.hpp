// Seven tiny problems whose posteriors were found by direct integration.
#pragma once

#include "support.hpp"

namespace bayesjd::test {

struct ExactCase {
  Matrices matrices;
  Options options;
  Json answers;
};

std::vector<ExactCase> exact_cases();

// Checks the means of B diag(lambda_k) B' and of the noise variances.
void check_exact_means(const ExactCase& exact, const Draws& draws);

struct LearnedScale {
  double log_variance;   // E[log sigma_1^2]
  double entry_squared;  // E[B_11^2]
  double log_evidence;
};

// For N = 2, M = 1 and the general likelihood under the default prior, by sums over the angle, log
// b (or the shared log sigma^2), and each log v_k^2.
LearnedScale integrate_learned_scale(const Matrices& matrices, Noise noise);

}  // namespace bayesjd::test

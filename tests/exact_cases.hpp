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

}  // namespace bayesjd::test

// Says what the likelihood ratio test against unrelated covariances shows about their sharing.
#pragma once

#include "bayesjd/analyses/fit/result.hpp"
#include "bayesjd/samplers/options.hpp"

namespace bayesjd::internal {

// If the test rejects, fails the check with the assumption that is at fault, and says what to fit
// instead. `basis` is the mode's B, in the coordinates of the matrices. With `counts`, it counts
// the vectors that they share, which takes longer than a fit of the mode alone.
void judge_sharing(const Matrices& matrices, const Options& options, const Matrix& basis,
                   bool counts, Result& result);

// It is empty unless the test was made, and did not reject.
std::string passed_test_in_words(const Check& check);

}  // namespace bayesjd::internal

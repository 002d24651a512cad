// Says what the likelihood ratio test against unrelated covariances shows about their sharing.
#pragma once

#include "bayesjd/analyses/fit/result.hpp"
#include "bayesjd/analyses/fit/units.hpp"

namespace bayesjd::internal {

// If the test rejects, fails the check with the assumption that is at fault. `basis` is the mode's
// B, in the coordinates of the matrices.
void judge_sharing(const Matrices& matrices, const std::vector<double>& sample_sizes,
                   const Matrix& basis, const Units& units, Result& result);

// Ends a verdict with what follows from the test: that it passes, or what to fit instead. For an
// orthogonal fit, the `sample_sizes` let it count the shared vectors. They may be left out.
void conclude_test(const Matrices& matrices, const std::vector<double>& sample_sizes,
                   Result& result);

}  // namespace bayesjd::internal

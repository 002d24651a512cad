// The model nu_k C_k ~ Wishart(nu_k, A diag(lambda_k) A'), for any invertible A. W = A^-1 has the
// prior |det W|^-N dW, which no mixing of the channels changes. The variances of M sources are
// InvGamma(a, a), and those of the other sources are 1.
//
// A filter's scale trades against its variances. So filters are kept at any scale, and a source's
// `level` says what 1 has become: its variances are InvGamma(a, a level), or else equal to it.
#pragma once

#include "bayesjd/samplers/unmixing.hpp"

namespace bayesjd::internal {

// The matrices are positive definite, and their sum is well conditioned.
struct MixingProblem {
  MixingProblem(const Matrices& matrices, Array degrees, double prior_shape);

  PackedData data;
  Array freedom;  // nu_k
  double shape;   // a
};

struct MixingState {
  Index components() const { return variances.cols(); }

  Matrix filters;    // N x N, a filter a column
  Matrix variances;  // K x M
};

// Of nu_k centred normal samples. `variances` is K x N.
double mixing_log_likelihood(const MixingProblem& problem, const Unmixing& unmixing,
                             const Matrix& variances);

}  // namespace bayesjd::internal

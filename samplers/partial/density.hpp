// The density of the common vectors, once every variance is maximised or integrated out. A frame is
// an orthogonal matrix whose first columns are the common vectors, and whose others are the rest.
#pragma once

#include "bayesjd/samplers/partial/groups.hpp"

namespace bayesjd::internal {

struct Factors {
  Matrices matrices;
  Array powers;
};

// The product of (b' X b)^power over the common vectors b and the factors X of `inside`, and of
// det(R' A R)^power over the factors A of `outside`, where R is the rest of the frame.
struct FrameDensity {
  double log_at(const Matrix& frame) const;

  Index common = 0;
  Factors inside;
  Factors outside;
  double log_constant = 0;
};

// The likelihood at the best variances. It is 1 for unrelated matrices, so its log is -chi^2 / 2.
FrameDensity profile_likelihood(const Covariances& covariances, Index common);

// The likelihood averaged over the prior of the variances. The factors are the groups in order, and
// then the pooled covariance. Its mean over uniform frames is the evidence.
FrameDensity marginal_likelihood(const Groups& groups, Index common);

// A block of r variables has the prior IW(r, r P). Its marginal likelihood is this constant's
// exponential, times det(P)^(r / 2) / det(r P + freedom C)^((r + freedom) / 2).
double log_block_constant(Index size, double freedom);

}  // namespace bayesjd::internal

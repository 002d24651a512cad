// The point estimators that the paper compares with. Public.
#pragma once

#include "bayesjd/core/lending.hpp"

namespace bayesjd {

enum class Estimator {
  jacobi,  // Cardoso and Souloumiac (1996); orthogonal
  acdc,    // Yeredor (2002)
  ffdiag,  // Ziehe, Laskov, Nolte and Mueller (2004)
};

struct PointEstimate {
  Estimator estimator = Estimator::jacobi;
  Matrix B;  // N x M, with columns of unit length: C_k is about B diag(lambda_k) B'
  bool converged = false;
  Index iterations = 0;
};

namespace internal {
Lent<PointEstimate> lend_point_estimate(const Matrices& given, Index components,
                                        Estimator estimator);
}

// Fits the symmetric parts of the matrices. Jacobi and FFDiag find N columns, and keep the M
// strongest. Throws InputError for invalid matrices or an invalid M.
inline PointEstimate point_estimate(const Matrices& matrices, Index components,
                                    Estimator estimator) {
  return *internal::lend_point_estimate(matrices, components, estimator);
}

}  // namespace bayesjd

// What is computed from trials' covariances.
#pragma once

#include "bayesjd/data/signals/covariance.hpp"

namespace bayesjd::internal {

// The degrees of freedom of the trials' mean, from their scatter about it after `whitening`. A
// Wishart matrix with mean C has E|S - C|^2 = (tr(C)^2 + tr(C^2)) / nu. Needs two trials.
double freedom_from_scatter(const MatrixViews& trials, const Matrix& whitening);

// Moves the covariance by that share towards the multiple of the identity with the same trace.
Matrix shrunk(const Matrix& covariance, double amount);

// Trials x filters: the logarithm of each filtered trial's variance.
Matrix log_variances(const Matrices& trials, const Matrix& filters);

}  // namespace bayesjd::internal

// The mode of the non-orthogonal model. Apart from the prior, it is the estimate of Pham (2001).
#pragma once

#include "bayesjd/samplers/mixing/problem.hpp"

namespace bayesjd::internal {

struct MixingMode {
  MixingState state;
  double log_likelihood = 0;
  double log_posterior = 0;  // up to a constant, with the variances on the log scale

  // The lowest curvature met while optimising, relative to that of one pair with the rest fixed.
  double least_curvature = 1;

  Matrix powers{};  // K x N: T_k[m,m] at the mode
};

struct Ascent {
  int pair_sweeps;   // these run before L-BFGS: they make large turns exactly, but converge slowly
  double tolerance;  // stop when the predicted gain is under this, in nats per source
  int max_steps;
  bool rough = false;        // allows floats, whose rounding may end the search early
  bool plain_order = false;  // of the pairs, which threads then cannot share
};

MixingMode climb_mixing(const MixingProblem& problem, const Matrix& filters, Index components,
                        const Ascent& ascent);

// Finds the mode, starting from that of similar data. `emphasis` weights each matrix's term of the
// log posterior. It stops when each filter's last step is small relative to its total move.
MixingState follow_mixing(const MixingProblem& problem, const Array& emphasis,
                          const Matrix& filters, Index components);

// Orders the sources by how much their power varies between the matrices.
std::vector<Index> most_varying_first(const MixingProblem& problem, const Matrix& powers);

// Reorders the filters so that making the last ones steady loses least. The matrices' weighted mean
// must be the identity.
Matrix most_needed_first(const MixingProblem& problem, const Matrix& filters);

// Returns the log-likelihood for each M from 0 to N. Each keeps the M filters whose power varies
// most, and whitens the others within their span. The matrices' weighted mean must be the identity.
Vector nested_mixing_log_likelihoods(const MixingProblem& problem, const Matrix& filters);

// Returns the mean over k of log det diag(T_k) - log det T_k, which is 0 only if all are diagonal.
double pham_criterion(const Matrices& matrices, const Matrix& filters,
                      const Algebra& algebra = real_numbers);

// For each matrix, the mean squared correlation of two sources. The model expects 1 / nu_k.
Array squared_correlations(const MixingProblem& problem, const Matrix& filters);

}  // namespace bayesjd::internal

// The mode of the non-orthogonal model. But for the prior it minimises the criterion of Pham
// (2001).
#pragma once

#include "bayesjd/samplers/mixing/problem.hpp"

namespace bayesjd::internal {

struct MixingMode {
  MixingState state;
  double log_likelihood = 0;
  double log_posterior = 0;  // on the log scale of the variances, but for a constant

  // The least that the climb met, relative to the curvature with all but one pair held.
  double least_curvature = 1;

  Matrix powers{};  // K x N: T_k[m,m] where the climb ended
};

struct Ascent {
  int pair_sweeps;   // these come first: they make large turns exactly, but then crawl
  double tolerance;  // of the gain still in sight, in nats a source
  int max_steps;
  bool rough = false;  // it may end where floats no longer see a gain
};

MixingMode climb_mixing(const MixingProblem& problem, const Matrix& filters, Index components,
                        const Ascent& ascent);

// From the mode of nearby data. `emphasis` multiplies all that a matrix adds to the log posterior.
// It stops when a step moves each filter by little beside the whole
// move.
MixingState follow_mixing(const MixingProblem& problem, const Array& emphasis,
                          const Matrix& filters, Index components);

// The order of the sources by how much their power differs between the matrices.
std::vector<Index> most_varying_first(const MixingProblem& problem, const Matrix& powers);

// For M = 0 to N, with the M most varying of these filters, and the others sphered within their
// span. The matrices' weighted mean must be the identity.
Vector nested_mixing_log_likelihoods(const MixingProblem& problem, const Matrix& filters);

// The mean over the matrices of the log determinant of T_k's diagonal, less that of T_k. It is 0
// only if all are diagonal.
double pham_criterion(const Matrices& matrices, const Matrix& filters);

// For each matrix, the mean squared correlation of two sources. The model expects 1 / nu_k.
Array squared_correlations(const MixingProblem& problem, const Matrix& filters);

}  // namespace bayesjd::internal

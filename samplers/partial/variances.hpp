// Draws of the groups' variances, given the frame or the groups' relative sizes.
#pragma once

#include "bayesjd/core/random.hpp"
#include "bayesjd/samplers/partial/density.hpp"

namespace bayesjd::internal {

// The density is proportional to det(S)^(-(freedom + N + 1) / 2) exp(-tr(scale inverse(S)) / 2).
Matrix draw_inverse_wishart(double freedom, const Matrix& scale, Rng& rng);

// These two take a `marginal_likelihood`. They draw the variances along the common vectors, as
// K x M, and each group's covariance in the rest of the frame.
Matrix draw_eigenvalues(const FrameDensity& marginal, const Matrix& frame, Rng& rng);
Matrices draw_rests(const FrameDensity& marginal, const Matrix& frame, Rng& rng);

// Proportional groups have the covariances S / t_k. Each factor t_k has this Gamma shape and rate.
// Given them, S has the prior of any block, with the mean of the matrices t_k C_k as its scale.
inline constexpr double factor_prior = 0.5;

// Takes a Gibbs step for the factors, with S integrated out. Only their ratios matter.
Array step_factors(const Covariances& covariances, Array factors, Rng& rng);

// Draws S given the factors. For equal groups they are all 1.
Matrix draw_shared(const Covariances& covariances, const Array& factors, Rng& rng);

// The likelihood of the factors, averaged over the prior of S.
double log_pooled_marginal(const Covariances& covariances, const Array& factors);

}  // namespace bayesjd::internal

// The choices that define the model C_k = B diag(lambda_k) B' + E_k and its samplers. Public.
#pragma once

#include <optional>

namespace bayesjd {

enum class Likelihood {
  general,    // N^2 observations a matrix
  symmetric,  // N (N + 1) / 2 observations a matrix, or N^2 if it is complex Hermitian
  wishart,    // sample covariances, with their sample sizes
};

enum class Noise { per_matrix, shared };

// Whether complex matrices get a complex B or a real one.
enum class NumberField { complex, real };

// sigma_k^2 ~ InvGamma(noise_shape, noise_scale), v_k^2 ~ InvGamma(signal_shape, signal_scale),
// lambda_k ~ N(0, sigma_k^2 v_k^2 I).
struct Prior {
  double noise_shape = 2;
  std::optional<double> noise_scale;  // in squared data units; empty: learned under a 1/b prior
  double signal_shape = 0.5;
  double signal_scale = 0.5;

  // The Wishart likelihood uses only these two: every variance ~ InvGamma(shape, scale).
  double variance_shape = 0.5;
  std::optional<double> variance_scale;  // in data units; empty: from each matrix's least variance
};

// How the vector Bingham sampler draws each coordinate. All three are exact.
enum class BinghamScheme { rejection, slice, grid };

}  // namespace bayesjd

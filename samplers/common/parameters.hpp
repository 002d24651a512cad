// The state of a model that gives each matrix its own eigenvalues and its own variance.
#pragma once

#include "bayesjd/engine/model.hpp"

namespace bayesjd::internal {

// All parameters except the basis, in the units of the packed data.
struct Parameters {
  Parameters() = default;
  Parameters(Index count, Index components)
      : eigenvalues(Matrix::Zero(count, components)),
        noise_variance(Array::Ones(count)),
        signal_ratio(Array::Ones(count)) {}

  Matrix eigenvalues;      // lambda, K x M
  Array noise_variance;    // sigma_k^2
  Array signal_ratio;      // v_k^2
  double noise_scale = 1;  // b
};

struct State {
  Index components() const { return parameters.eigenvalues.cols(); }

  Matrix basis;  // B, which an orthogonal model completes to the N x N frame Q
  Parameters parameters;
};

Arrays pack_state(const State& state);
State unpack_state(const Arrays& arrays);

}  // namespace bayesjd::internal

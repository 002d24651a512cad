// What an analysis tells the fit about its matrices.
#pragma once

#include "bayesjd/analyses/fit/units.hpp"
#include "bayesjd/data/signals/whitening.hpp"
#include "bayesjd/diagnostics/convention.hpp"

namespace bayesjd::internal {

struct Presentation {
  Order order = Order::strength;
  Matrix embedding;  // unless empty, orthonormal columns that take B to a larger space
  const Whitening* whitening = nullptr;  // that the matrices went through, if any
  Units units;                           // without groups: the matrices are the units

  // The matrices' weights in the covariance under which sources have unit variance. Empty: by their
  // sample sizes, or equal if they were whitened.
  Array pooling;
};

}  // namespace bayesjd::internal

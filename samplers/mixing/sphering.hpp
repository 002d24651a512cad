// Covariances in coordinates that no mixing of their channels changes.
#pragma once

#include "bayesjd/data/signals/whitening.hpp"

namespace bayesjd::internal {

// Refuses a matrix that is no covariance, with the cure.
void check_covariances(const Matrices& matrices);

// Raises each eigenvalue to at least 1e-9 of its matrix's mean one, which keeps the posterior
// proper.
struct Floors {
  std::vector<Index> singular;  // the matrices that needed it
  bool round = true;            // no eigenvalue was under 1e-4 of the mean
};
Floors floor_singular(Matrices& matrices);

struct Sphered {
  Matrices matrices;  // positive definite, with the identity for their weighted mean
  Whitening whitening;
  Floors floors;
};

// Leaves out the directions that no matrix has, unless the matrices are `whitened` already.
Sphered sphere(const Matrices& matrices, const Array& weights, bool whitened = false);

}  // namespace bayesjd::internal

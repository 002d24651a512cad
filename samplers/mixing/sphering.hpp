// Spheres (whitens) covariances, into coordinates that do not depend on how channels were mixed.
#pragma once

#include "bayesjd/data/signals/whitening.hpp"

namespace bayesjd::internal {

// `floor_singular` raises eigenvalues to 1e-9 of their matrix's mean, so the posterior is proper.
struct Floors {
  std::vector<Index> singular;  // the matrices in which an eigenvalue was raised
  bool round = true;            // no eigenvalue was under 1e-4 of the mean
};
Floors floor_singular(Matrices& matrices);

struct Sphered {
  Matrices matrices;  // positive definite, and their weighted mean is the identity
  Whitening whitening;
  Floors floors;
};

// Drops the directions in which no matrix has variance, unless the matrices are already `whitened`.
Sphered sphere(const Matrices& matrices, const Array& weights, bool whitened = false,
               const Algebra& algebra = real_numbers);

}  // namespace bayesjd::internal

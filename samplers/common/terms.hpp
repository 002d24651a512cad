// The eigenvalues of matrices for a given B, whose columns need not be orthogonal.
#pragma once

#include "bayesjd/core/linear_algebra.hpp"

namespace bayesjd::internal {

// K x M: the eigenvalues that fit best in least squares.
inline Matrix fitted_eigenvalues(const Matrices& matrices, const Matrix& basis) {
  Matrix projections(std::ssize(matrices), basis.cols());
  for (Index k = 0; k < projections.rows(); ++k) {
    projections.row(k) = product(matrices[k], basis).cwiseProduct(basis).colwise().sum();
  }
  return product(projections, pseudo_inverse(product(basis.transpose(), basis).cwiseAbs2()));
}

}  // namespace bayesjd::internal

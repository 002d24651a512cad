#include "bayesjd/diagnostics/amari.hpp"

#include "bayesjd/core/linear_algebra.hpp"
#include "bayesjd/core/message.hpp"

namespace bayesjd {

double amari_index(const Matrix& estimate, const Matrix& truth) {
  if (estimate.rows() != truth.rows() || estimate.cols() != truth.cols() || truth.size() == 0) {
    internal::refuse("amari_index: the estimate is ", estimate.rows(), " x ", estimate.cols(),
                     " and the truth ", truth.rows(), " x ", truth.cols(),
                     "; give two N x M matrices");
  }
  // The caller's matrices are copied because they may be aligned differently; see core/lending.hpp.
  return internal::amari_of_gain(
      internal::product(internal::pseudo_inverse(Matrix(estimate)), Matrix(truth)));
}

double internal::amari_of_gain(const Matrix& product) {
  const Eigen::ArrayXXd gain = product.cwiseAbs();
  return (gain.rowwise().sum() / gain.rowwise().maxCoeff() - 1).sum() +
         (gain.colwise().sum() / gain.colwise().maxCoeff() - 1).sum();
}

}  // namespace bayesjd

#include "bayesjd/core/checks.hpp"
#include "bayesjd/core/interrupt.hpp"
#include "bayesjd/core/linear_algebra.hpp"
#include "bayesjd/core/message.hpp"
#include "bayesjd/samplers/convention.hpp"
#include "bayesjd/samplers/estimators.hpp"
#include "bayesjd/samplers/frame.hpp"

namespace bayesjd {
namespace internal {
namespace {

// The kernel's rotations with equal weights and no jitter, from the identity.
PointEstimate jacobi_from_identity(const Matrices& matrices) {
  constexpr Index max_sweeps = 2000;
  const PackedData data(matrices);
  Frame frame(data);
  frame.reset(Matrix::Identity(data.size, data.size));
  Rows weight(1, data.count);
  weight[0] = 1 / data.total.sum();
  PointEstimate result;
  while (!result.converged && result.iterations < max_sweeps) {
    poll_interrupt();
    ++result.iterations;
    result.converged = frame.diagonalise(0, weight) < 1e-24;  // about the squared angles
  }

  result.B = frame.basis();
  return result;
}

}  // namespace

Matrix fitted_eigenvalues(const Matrices& matrices, const Matrix& basis) {
  Matrix projections(std::ssize(matrices), basis.cols());
  for (Index k = 0; k < projections.rows(); ++k) {
    projections.row(k) = product(matrices[k], basis).cwiseProduct(basis).colwise().sum();
  }
  return product(projections, pseudo_inverse(product(basis.transpose(), basis).cwiseAbs2()));
}

}  // namespace internal

PointEstimate point_estimate(const Matrices& matrices, Index components, Estimator estimator) {
  using namespace internal;
  check_matrices(matrices);
  check_components(components, matrices[0].rows());
  Matrices symmetric;
  for (const Matrix& matrix : matrices) symmetric.emplace_back(matrix / 2 + matrix.transpose() / 2);
  const double scale = root_mean_square(symmetric);
  if (scale == 0)
    refuse("the symmetric parts of all matrices are zero; point estimators have nothing to fit");
  for (Matrix& matrix : symmetric) matrix /= scale;

  PointEstimate result = estimator == Estimator::jacobi ? jacobi_from_identity(symmetric)
                         : estimator == Estimator::acdc ? run_acdc(symmetric, components)
                                                        : run_ffdiag(symmetric);
  result.estimator = estimator;
  Matrix eigenvalues = fitted_eigenvalues(symmetric, result.B);
  apply_convention(result.B, eigenvalues);
  result.B = result.B.leftCols(components).eval();
  return result;
}

}  // namespace bayesjd

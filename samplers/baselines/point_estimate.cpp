#include "bayesjd/samplers/baselines/point_estimate.hpp"

#include "bayesjd/core/checks.hpp"
#include "bayesjd/core/message.hpp"
#include "bayesjd/core/platform/interrupt.hpp"
#include "bayesjd/diagnostics/convention.hpp"
#include "bayesjd/samplers/baselines/acdc.hpp"
#include "bayesjd/samplers/baselines/ffdiag.hpp"
#include "bayesjd/samplers/common/frame.hpp"

namespace bayesjd::internal {
namespace {

// Runs Jacobi sweeps from the identity. They are the sampler's rotations, with equal weights and
// with each angle set to its mode.
Iterated jacobi_from_identity(const Matrices& matrices) {
  constexpr Index max_sweeps = 2000;
  const PackedData data(matrices);
  Frame frame(data);
  frame.reset(Matrix::Identity(data.size, data.size));
  Rows weight(1, data.count);
  weight[0] = 1 / data.total.sum();
  Iterated result;
  while (!result.converged && result.iterations < max_sweeps) {
    poll_interrupt();
    ++result.iterations;
    result.converged = frame.diagonalise(0, data.size, weight) < 1e-24;  // gain ~ squared angles
  }

  result.B = frame.basis();
  return result;
}

}  // namespace

Lent<PointEstimate> lend_point_estimate(const Matrices& given, Index components,
                                        Estimator estimator) {
  Matrices copy;
  const Matrices& matrices = borrow(given, copy);
  check_matrices(matrices);
  check_components(components, matrices[0].rows());
  Matrices symmetric;
  for (const Matrix& matrix : matrices) symmetric.emplace_back(matrix / 2 + matrix.transpose() / 2);
  const double scale = root_mean_square(symmetric);
  if (scale == 0)
    refuse("the symmetric parts of all matrices are zero; point estimators have nothing to fit");
  for (Matrix& matrix : symmetric) matrix /= scale;

  const Iterated found = estimator == Estimator::jacobi ? jacobi_from_identity(symmetric)
                         : estimator == Estimator::acdc ? run_acdc(symmetric, components)
                                                        : run_ffdiag(symmetric);
  PointEstimate result{estimator, found.B, found.converged, found.iterations};
  Matrix eigenvalues = fitted_eigenvalues(symmetric, result.B);
  apply_convention(result.B, eigenvalues);
  result.B = result.B.leftCols(components).eval();
  return lend(std::move(result));
}

}  // namespace bayesjd::internal

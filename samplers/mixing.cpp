#include "bayesjd/samplers/mixing.hpp"

#include <numbers>

#include "bayesjd/core/linear_algebra.hpp"

namespace bayesjd::internal {

MixingProblem::MixingProblem(const Matrices& matrices, Array degrees, double prior_shape)
    : data(matrices, 1), freedom(std::move(degrees)), shape(prior_shape) {}

double mixing_log_likelihood(const MixingProblem& problem, const Unmixing& unmixing,
                             const Matrix& variances) {
  const Array& freedom = problem.freedom;
  const auto size = static_cast<double>(problem.data.size);
  double sum =
      freedom.sum() * (size * std::log(2 * std::numbers::pi) - 2 * log_volume(unmixing.basis()));
  for (Index m = 0; m < variances.cols(); ++m) {
    const auto variance = variances.col(m).array();
    sum += (freedom * (variance.log() + unmixing.entry(m, m) / variance)).sum();
  }
  return -sum / 2;
}

}  // namespace bayesjd::internal

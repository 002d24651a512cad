#include "bayesjd/samplers/mixing.hpp"

#include <numbers>

#include "bayesjd/samplers/vector_math.hpp"

namespace bayesjd::internal {

MixingProblem::MixingProblem(const Matrices& matrices, Array degrees, double prior_shape,
                             bool round)
    : data(matrices, 1),
      freedom(std::move(degrees)),
      shape(prior_shape),
      tolerates_floats(round && gains_from_floats(data)) {}

double mixing_log_likelihood(const MixingProblem& problem, double log_volume, const Matrix& powers,
                             const Eigen::Ref<const Matrix>& variances) {
  const Array& freedom = problem.freedom;
  const auto size = static_cast<double>(problem.data.size);
  double sum = freedom.sum() * (size * std::log(2 * std::numbers::pi) - 2 * log_volume);
  for (Index m = 0; m < variances.cols(); ++m) {
    sum += weighted_log_sum(freedom.data(), variances.col(m).data(), freedom.size()) +
           (freedom * powers.col(m).array() / variances.col(m).array()).sum();
  }
  return -sum / 2;
}

}  // namespace bayesjd::internal

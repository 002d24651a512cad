#include "bayesjd/samplers/mixing/problem.hpp"

#include "bayesjd/core/vector_math.hpp"
#include "bayesjd/engine/parallel.hpp"

namespace bayesjd::internal {

template <typename Real>
const Eigen::MatrixX<Real>& Stacks::of(const PackedData& data) {
  const std::scoped_lock lock(mutex_);
  auto& stack = std::get<Eigen::MatrixX<Real>>(made_);
  if (stack.size() > 0) return stack;
  const Index size = data.size;
  const Index length = data.algebra.parts * size;
  stack.resize(length, length * data.count);
  // Eight matrices share a cache line.
  parallel_items((data.count + 7) / 8, pass_cost(8 * length * length), [&](Index batch) {
    const Index first = 8 * batch;
    const Index end = std::min(first + 8, data.count);
    for (Index j = 0; j < size; ++j) {
      for (Index i = 0; i < size; ++i) {
        const double* const row = data.entries.data() + data.offsets[i * size + j];
        for (Index k = first; k < end; ++k) stack(i, k * length + j) = static_cast<Real>(row[k]);
      }
    }
    for (Index k = first; k < end && data.algebra.is_complex(); ++k) {
      auto matrix = stack.middleCols(k * length, length);
      matrix = unpacked_form(matrix.topLeftCorner(size, size).template cast<double>(), data.algebra)
                   .template cast<Real>();
    }
  });
  return stack;
}

template const Eigen::MatrixXf& Stacks::of(const PackedData&);
template const Matrix& Stacks::of(const PackedData&);

MixingProblem::MixingProblem(const Matrices& matrices, Array degrees, double prior_shape,
                             bool round, const Algebra& algebra)
    : data(matrices, 1, algebra),
      freedom(std::move(degrees)),
      shape(prior_shape),
      tolerates_floats(round && gains_from_floats(data)) {}

double mixing_log_likelihood(const MixingProblem& problem, double log_volume, const Matrix& powers,
                             const Eigen::Ref<const Matrix>& variances) {
  const Array& freedom = problem.freedom;
  const auto size = static_cast<double>(problem.data.size);
  double sum =
      freedom.sum() * (size * std::log(problem.data.algebra.normal_constant()) - 2 * log_volume);
  for (Index m = 0; m < variances.cols(); ++m) {
    sum += weighted_log_sum(freedom.data(), variances.col(m).data(), freedom.size()) +
           (freedom * powers.col(m).array() / variances.col(m).array()).sum();
  }
  return -sum / 2;
}

}  // namespace bayesjd::internal

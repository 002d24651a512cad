#include "bayesjd/samplers/mixing/profile.hpp"

#include "bayesjd/core/linear_algebra.hpp"
#include "bayesjd/core/multiply.hpp"
#include "bayesjd/core/platform/interrupt.hpp"
#include "bayesjd/core/vector_math.hpp"
#include "bayesjd/engine/parallel.hpp"

namespace bayesjd::internal {

template <typename Real>
Profile<Real>::Profile(const MixingProblem& problem, const Array& emphasis, Index components)
    : problem_(problem),
      components_(components),
      total_emphasis_(emphasis.sum()),
      freedom_(emphasis * problem.freedom),
      shapes_(emphasis * (problem.shape + problem.freedom / 2)),
      inverse_shapes_((problem.shape + problem.freedom / 2).inverse()),
      stack_(problem.stacks->of<Real>(problem.data)),
      images_(stack_.cols(), problem.data.size),
      levels_(Array::Zero(components)),
      variances_(problem.data.count, problem.data.size),
      weights_(problem.data.size, problem.data.count) {}

// The value and the gradient need only W C_k, which takes two thirds of the work of T_k.
template <typename Real>
void Profile<Real>::move_to(const Matrix& filters) {
  const Matrix unit = filters.colwise().normalized();
  const Index size = unit.cols();
  const Index height = unit.rows();
  const Index count = problem_.data.count;
  RowsOf<Real> rows(height, size);
  for (Index i = 0; i < height; ++i) rows[i] = unit.row(i).cast<Real>();
  const Index length = rows.padded_length();
  const Index together = std::max<Index>(192 / height, 1);  // so that `images_` is still in cache
  RowsOf<Real> powers(count, size);
  parallel_items((count + together - 1) / together,
                 static_cast<double>(together) * product_cost(height) / 2, [&](Index n) {
                   poll_interrupt();
                   const Index first = n * together;
                   const Index end = std::min(first + together, count);
                   multiply({rows.data(), length, height, 1, rows.stride()},
                            strided(stack_.middleCols(first * height, (end - first) * height)),
                            images_.data(first * height), images_.stride());
                   for (Index k = first; k < end; ++k)
                     sum_products(images_.data(k * height), images_.stride(), rows.data(),
                                  rows.stride(), height, length, powers.data(k));
                 });
  settle(unit, powers.columns().transpose().template cast<double>());
}

template <typename Real>
void Profile<Real>::settle(const Matrix& filters, const Matrix& powers) {
  filters_ = filters;
  powers_ = powers.cwiseMax(1e-300);
  log_volume_ = problem_.data.algebra.log_volume(filters);
  const auto settle_some = [&](Index first, Index end) {
    Array data(powers.rows());
    double sum = 0;
    for (Index m = first; m < end; ++m) sum += settle_source(m, data);
    return sum;
  };
  value_ = total_freedom() * log_volume_ +
           parallel_ranges(0, powers.cols(), pass_cost(12 * powers.rows()), settle_some);
}

// Sets the source's variances and weights, and returns its term of the value.
template <typename Real>
double Profile<Real>::settle_source(Index m, Array& data) {
  const auto power = powers_.col(m).array();
  auto variance = variances_.col(m).array();
  if (m >= components_) {
    variance = (freedom_ * power).sum() / total_freedom();
    weights_[m] = freedom_ / variance;
    return -total_freedom() / 2 * std::log(variance[0]);
  }
  const double shape = problem_.shape;
  data = 0.5 * problem_.freedom * power;
  const double level = levels_[m] = best_level(data, levels_[m]);
  variance = (shape * level + data) * inverse_shapes_;
  weights_[m] = freedom_ / variance;
  return total_emphasis_ * shape * std::log(level) -
         weighted_log_sum(shapes_.data(), &variances_(0, m), shapes_.size());
}

// Solves for the level that equals the harmonic mean of the variances that it implies. The equation
// is concave, so Newton's method converges from below, and a step from above lands below the root.
template <typename Real>
double Profile<Real>::best_level(const Array& data, double level) const {
  // The error that is left is about the square of the last change.
  constexpr double precision = std::is_same_v<Real, float> ? 1e-3 : 1e-6;
  for (int step = 0; step < 100; ++step) {
    const auto [sum, slope] =
        shifted_inverse_sums(shapes_.data(), data.data(), problem_.shape * level, data.size());
    const double change = (total_emphasis_ - level * sum) / slope;
    level = std::max(level + change, 0.0);
    if (!(std::abs(change) > precision * level)) break;
  }
  return level;
}

template <typename Real>
double Profile<Real>::log_likelihood() const {
  return mixing_log_likelihood(problem_, log_volume_, powers_, variances_);
}

template <typename Real>
Matrix Profile<Real>::gradient() const {
  const Index size = filters_.cols();
  const Index height = filters_.rows();
  constexpr Index together = 8;  // matrices, so that memory is read nearly in order
  const Index count = problem_.data.count;
  const auto sum_over = [&](Index begin, Index end) -> Eigen::MatrixX<Real> {
    RowsOf<Real> weights(together, size);
    RowsOf<Real> sums(height, size);
    for (Index first = begin * together; first < std::min(end * together, count);
         first += together) {
      const Index some = std::min(together, count - first);
      for (Index k = 0; k < some; ++k)
        weights[k] = weights_.columns().row(first + k).template cast<Real>();
      for (Index i = 0; i < height; ++i) {
        sum_products(images_.data(first * height + i), height * images_.stride(), weights.data(),
                     weights.stride(), some, sums.padded_length(), sums.data(i));
      }
    }
    return sums.columns();
  };
  const Matrix sums =
      parallel_ranges(0, (count + together - 1) / together, pass_cost(height * size), sum_over)
          .template cast<double>();
  Matrix slopes =
      product(sums, problem_.data.algebra.real_form(filters_)).transpose() / -total_freedom();
  for (Index row = 0; row < height; ++row) slopes(row, row % size) = 0;
  return slopes;
}

template <typename Real>
Matrix Profile<Real>::curvatures() const {
  Matrix each = inner_products(powers_, weights_.columns()) / total_freedom();
  // Rotating two steady sources has no effect, so their curvature is raised to stay invertible.
  const Index steady = each.rows() - components_;
  each.bottomRightCorner(steady, steady) *= 1.1;
  return each;
}

template class Profile<float>;
template class Profile<double>;

}  // namespace bayesjd::internal

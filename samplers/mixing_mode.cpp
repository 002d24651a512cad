#include "bayesjd/samplers/mixing_mode.hpp"

#include <cmath>
#include <deque>

#include "bayesjd/core/interrupt.hpp"
#include "bayesjd/core/linear_algebra.hpp"

namespace bayesjd::internal {
namespace {

// The log posterior as a function of the filters alone, with the variances at their best.
class Profile {
 public:
  Profile(const MixingProblem& problem, const Array& emphasis, Index components)
      : problem_(problem),
        components_(components),
        emphasis_(emphasis),
        freedom_(emphasis * problem.freedom),
        unmixing_(problem.data),
        variances_(problem.data.count, problem.data.size),
        weights_(problem.data.size, problem.data.count) {}

  void move_to(const Matrix& filters) {
    poll_interrupt();
    unmixing_.reset(filters.colwise().normalized());
    settle();
  }

  void sweep_pairs() {
    unmixing_.mix_pairs(weights_, nullptr);
    settle();
  }

  double value() const { return value_; }
  double total_freedom() const { return freedom_.sum(); }
  Matrix filters() const { return unmixing_.basis(); }
  MixingState state() const { return {filters(), variances_.leftCols(components_)}; }
  double log_likelihood() const { return mixing_log_likelihood(problem_, unmixing_, variances_); }

  // Entry (j, m) of these two is for adding some of filter j to filter m. Both are over nu.
  Matrix gradient() const {
    const Index size = variances_.cols();
    Matrix slopes = Matrix::Zero(size, size);
    for (Index m = 0; m < size; ++m) {
      for (Index j = 0; j < m; ++j) {
        slopes(j, m) = -(weights_[m] * unmixing_.entry(j, m)).sum();
        slopes(m, j) = -(weights_[j] * unmixing_.entry(j, m)).sum();
      }
    }
    return slopes / total_freedom();
  }

  Matrix curvatures() const {
    Matrix each = inner_products(unmixing_.diagonals(), weights_.columns()) / total_freedom();
    // Turning two steady sources changes nothing, so any curvature will do for that.
    const Index steady = each.rows() - components_;
    each.bottomRightCorner(steady, steady) *= 1.1;
    return each;
  }

 private:
  // The level at which it is the harmonic mean of the variances that it gives. The equation is
  // concave, so Newton's method rises to it from 0.
  double best_level(const Array& power) const {
    const Array shapes = emphasis_ * (problem_.shape + problem_.freedom / 2);
    const Array data = problem_.freedom / 2 * power;
    double level = 0;
    for (int step = 0; step < 100; ++step) {
      const Array inverses = (problem_.shape * level + data).inverse();
      const double change = (emphasis_.sum() - level * (shapes * inverses).sum()) /
                            (shapes * data * inverses.square()).sum();
      level += change;
      if (!(change > 1e-6 * level)) break;
    }
    return level;
  }

  void settle() {
    const double shape = problem_.shape;
    const Array half = problem_.freedom / 2;
    value_ = total_freedom() * log_volume(unmixing_.basis());
    for (Index m = 0; m < variances_.cols(); ++m) {
      const Array power = unmixing_.entry(m, m).max(1e-300);
      auto variance = variances_.col(m).array();
      if (m < components_) {
        const double level = best_level(power);
        variance = (shape * level + half * power) / (shape + half);
        value_ -= (emphasis_ * ((shape + half) * variance.log() - shape * std::log(level))).sum();
      } else {
        variance = (freedom_ * power).sum() / total_freedom();
        value_ -= total_freedom() / 2 * std::log(variance[0]);
      }
      weights_[m] = freedom_ / variance;
    }
  }

  const MixingProblem& problem_;
  Index components_;
  Array emphasis_;
  Array freedom_;
  Unmixing unmixing_;
  Matrix variances_;
  Rows weights_;
  double value_ = 0;
};

// With the variances held, a pair has the Hessian [h_jm 1; 1 h_mj]. It is singular for sources that
// are alike, so it is raised until the gradient's step is at most about 0.3.
class PairHessians {
 public:
  PairHessians(const Matrix& curvatures, const Matrix& gradient) {
    const Eigen::ArrayXXd own = curvatures;
    const Eigen::ArrayXXd mean = (own * own.transpose()).sqrt();
    const Eigen::ArrayXXd slopes = gradient.array() * (mean / own).sqrt();
    const Eigen::ArrayXXd raised = mean.max(1 + 1e-12 + (slopes - slopes.transpose()).abs() / 0.6);
    own_ = own * raised / mean;
  }

  Matrix solve(const Matrix& slopes) const {
    return (own_.transpose() * slopes.array() - slopes.array().transpose()) /
           (own_ * own_.transpose() - 1);
  }

  double quadratic_form(const Matrix& step) const {
    return (step.array() * (own_ * step.array() + step.array().transpose())).sum();
  }

 private:
  Eigen::ArrayXXd own_;
};

double dot(const Matrix& one, const Matrix& other) {
  return one.reshaped().dot(other.reshaped());
}

// L-BFGS on relative steps, from the pairs' Hessians (Ablin, Cardoso and Gramfort 2018). On real
// data those alone are far from the whole Hessian.
class QuasiNewton {
 public:
  explicit QuasiNewton(Profile& profile) : profile_(profile), gradient_(profile.gradient()) {}

  // False if under `tolerance` nats are in sight, or rounding hides the way up.
  bool step(double tolerance) {
    const PairHessians hessians(profile_.curvatures(), gradient_);
    Matrix move = direction(hessians);
    if (!(profile_.total_freedom() * dot(move, gradient_) / 2 > tolerance)) return false;
    if (!search_line(move)) {
      const bool try_afresh = !memory_.empty();
      memory_.clear();
      return try_afresh;
    }
    const Matrix before = std::exchange(gradient_, profile_.gradient());
    remember(move, before - gradient_, hessians);
    return true;
  }

  double least_curvature() const { return least_curvature_; }

 private:
  struct Secant {
    Matrix move;
    Matrix change;
    double curvature;
  };

  Matrix direction(const PairHessians& hessians) const {
    Matrix move = gradient_;
    std::vector<double> shares(memory_.size());
    for (std::size_t n = memory_.size(); n-- > 0;) {
      shares[n] = dot(memory_[n].move, move) / memory_[n].curvature;
      move -= shares[n] * memory_[n].change;
    }
    move = hessians.solve(move);
    for (std::size_t n = 0; n < memory_.size(); ++n)
      move += (shares[n] - dot(memory_[n].change, move) / memory_[n].curvature) * memory_[n].move;
    return move;
  }

  // Shortens the move until it gains. If it never does, the profile stays where it was.
  bool search_line(Matrix& move) {
    const Matrix start = profile_.filters();
    const double height = profile_.value();
    move *= std::min(1.0, 0.5 / move.cwiseAbs().maxCoeff());
    for (int attempt = 0; attempt < 5; ++attempt, move *= 0.3) {
      profile_.move_to(start + product(start, move));
      if (profile_.value() > height) return true;
    }
    profile_.move_to(start);
    return false;
  }

  void remember(const Matrix& move, const Matrix& change, const PairHessians& hessians) {
    constexpr std::size_t most_secants = 12;
    const double curvature = dot(move, change);
    const double relative = curvature / hessians.quadratic_form(move);
    if (!(relative > 1e-4)) return;
    least_curvature_ = std::min(least_curvature_, relative);
    if (memory_.size() == most_secants) memory_.pop_front();
    memory_.push_back({move, change, curvature});
  }

  Profile& profile_;
  Matrix gradient_;
  std::deque<Secant> memory_;
  double least_curvature_ = 1;
};

}  // namespace

MixingMode climb_mixing(const MixingProblem& problem, const Matrix& filters, Index components,
                        const Ascent& ascent) {
  const double tolerance = ascent.tolerance * static_cast<double>(problem.data.size);
  Profile profile(problem, Array::Ones(problem.data.count), components);
  profile.move_to(filters);
  for (int sweep = 0; sweep < ascent.pair_sweeps; ++sweep) {
    const double before = profile.value();
    profile.sweep_pairs();
    if (!(profile.value() - before > tolerance)) break;
  }
  if (ascent.pair_sweeps > 0) profile.move_to(profile.filters());
  QuasiNewton optimiser(profile);
  int steps = 0;
  while (steps < ascent.max_steps && optimiser.step(tolerance)) ++steps;
  return {profile.state(), profile.log_likelihood(), profile.value(), optimiser.least_curvature()};
}

MixingState follow_mixing(const MixingProblem& problem, const Array& emphasis,
                          const Matrix& filters, Index components) {
  constexpr int max_steps = 60;
  constexpr double small_step = 0.03;
  constexpr double lost = 0.6;  // a filter this far from its start is unknown in any case
  Profile profile(problem, emphasis, components);
  profile.move_to(filters);
  const Matrix start = profile.filters();
  const auto distance_from = [&](const Matrix& other) -> Array {
    return (profile.filters() - other).leftCols(components).colwise().norm();
  };
  QuasiNewton optimiser(profile);
  for (int step = 0; step < max_steps; ++step) {
    const Matrix before = profile.filters();
    if (!optimiser.step(1e-9)) break;
    const Array moved = distance_from(start);
    if ((distance_from(before) <= small_step * moved + 1e-14 || moved > lost).all()) break;
  }
  return profile.state();
}

std::vector<Index> most_varying_first(const MixingProblem& problem, const Matrix& filters) {
  Unmixing unmixing(problem.data);
  unmixing.reset(filters);
  const Array shares = problem.freedom / problem.freedom.sum();
  const Vector gains = Vector::NullaryExpr(filters.cols(), [&](Index m) {
    const Array power = unmixing.entry(m, m).max(1e-300);
    return std::log((shares * power).sum()) - (shares * power.log()).sum();
  });
  return falling_order(gains);
}

double pham_criterion(const Matrices& matrices, const Matrix& filters) {
  double sum = 0;
  for (const Matrix& matrix : matrices)
    sum += product(matrix, filters).cwiseProduct(filters).colwise().sum().array().log().sum() -
           log_determinant(matrix);
  return sum / static_cast<double>(matrices.size()) - 2 * log_volume(filters);
}

Array squared_correlations(const MixingProblem& problem, const Matrix& filters) {
  Unmixing unmixing(problem.data);
  unmixing.reset(filters);
  const Index size = filters.cols();
  Array sum = Array::Zero(problem.data.count);
  for (Index j = 0; j < size; ++j) {
    for (Index i = 0; i < j; ++i)
      sum += unmixing.entry(i, j).square() / (unmixing.entry(i, i) * unmixing.entry(j, j));
  }
  return 2 * sum / static_cast<double>(std::max<Index>(size * (size - 1), 1));
}

}  // namespace bayesjd::internal

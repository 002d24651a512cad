#include "bayesjd/samplers/mixing/mode.hpp"

#include <cmath>

#include "bayesjd/core/linear_algebra.hpp"
#include "bayesjd/samplers/common/secants.hpp"
#include "bayesjd/samplers/mixing/profile.hpp"

namespace bayesjd::internal {
namespace {

// With the variances fixed, a pair of filters has the Hessian [h_jm 1; 1 h_mj]. That is singular
// for similar sources, so its diagonal is raised until the Newton step is at most about 0.3.
// For the imaginary parts of a complex step it has -1 in place of 1.
class PairHessians {
 public:
  PairHessians(const Matrix& curvatures, const Matrix& gradient) {
    const Eigen::ArrayXXd own = curvatures;
    const Eigen::ArrayXXd mean = (own * own.transpose()).sqrt();
    Eigen::ArrayXXd squares = Eigen::ArrayXXd::Zero(own.rows(), own.cols());
    for_each_part(gradient, [&](const auto& part, Index /*first*/, double coupling) {
      const Eigen::ArrayXXd slopes = part * (mean / own).sqrt();
      squares += (slopes - coupling * slopes.transpose()).square();
    });
    own_ = own * mean.max(1 + 1e-12 + squares.sqrt() / 0.6) / mean;
  }

  Matrix solve(const Matrix& slopes) const {
    Matrix step(slopes.rows(), slopes.cols());
    for_each_part(slopes, [&](const auto& part, Index first, double coupling) {
      step.middleRows(first, step.cols()) =
          (own_.transpose() * part - coupling * part.transpose()) / (own_ * own_.transpose() - 1);
    });
    return step;
  }

  double quadratic_form(const Matrix& step) const {
    double sum = 0;
    for_each_part(step, [&](const auto& part, Index /*first*/, double coupling) {
      sum += (part * (own_ * part + coupling * part.transpose())).sum();
    });
    return sum;
  }

 private:
  template <typename Visit>
  static void for_each_part(const Matrix& stacked, const Visit& visit) {
    for (Index first = 0; first < stacked.rows(); first += stacked.cols())
      visit(stacked.middleRows(first, stacked.cols()).array(), first, first == 0 ? 1 : -1);
  }

  Eigen::ArrayXXd own_;
};

// L-BFGS on relative steps, preconditioned by the pairs' Hessians (Ablin, Cardoso and Gramfort
// 2018). On real data those alone approximate the full Hessian poorly.
template <typename Real>
class QuasiNewton {
 public:
  QuasiNewton(Profile<Real>& profile, std::size_t memory)
      : profile_(profile), gradient_(profile.gradient()), memory_(memory) {}

  // Returns false if the predicted gain is under `tolerance` nats, or rounding prevents any gain.
  bool step(double tolerance) {
    const PairHessians hessians(profile_.curvatures(), gradient_);
    Matrix move =
        memory_.direction(gradient_, [&](const Matrix& slopes) { return hessians.solve(slopes); });
    if (!(profile_.total_freedom() * dot(move, gradient_) / 2 > tolerance)) return false;
    if (!search_line(move)) return memory_.forget();
    const Matrix before = std::exchange(gradient_, profile_.gradient());
    remember(move, before - gradient_, hessians);
    return true;
  }

  double least_curvature() const { return least_curvature_; }

 private:
  // Shortens the move until it raises the log posterior. If it never does, the move is undone.
  bool search_line(Matrix& move) {
    const Matrix start = profile_.filters();
    const double height = profile_.value();
    move *= std::min(1.0, 0.5 / move.cwiseAbs().maxCoeff());
    for (int attempt = 0; attempt < 5; ++attempt, move *= 0.3) {
      profile_.move_to(start + profile_.algebra().product(start, move));
      if (profile_.value() > height) return true;
    }
    profile_.move_to(start);
    return false;
  }

  void remember(const Matrix& move, const Matrix& change, const PairHessians& hessians) {
    const double curvature = dot(move, change);
    const double relative = curvature / hessians.quadratic_form(move);
    if (!(relative > 1e-4)) return;
    least_curvature_ = std::min(least_curvature_, relative);
    memory_.add({move, change, curvature});
  }

  Profile<Real>& profile_;
  Matrix gradient_;
  Secants memory_;
  double least_curvature_ = 1;
};

template <typename Real>
Matrix after_pair_sweeps(const MixingProblem& problem, const Matrix& filters, Index components,
                         const Ascent& ascent, double tolerance, Profile<Real>& profile) {
  const Index size = problem.data.size;
  UnmixingOf<Real> unmixing(problem.data);
  if (ascent.plain_order) unmixing.keep_pairs_together();
  const auto settle = [&] {
    profile.settle(unmixing.basis(), unmixing.diagonals().template cast<double>());
  };
  unmixing.reset(filters.colwise().normalized());
  settle();
  for (int sweep = 0; sweep < ascent.pair_sweeps; ++sweep) {
    const double before = profile.value();
    unmixing.mix_pairs(profile.weights(), has_many_steady(size, components) ? components : size,
                       nullptr);
    settle();
    if (!(profile.value() - before > tolerance)) break;
  }
  return profile.filters();
}

template <typename Real>
MixingMode climb_in(const MixingProblem& problem, const Matrix& filters, Index components,
                    const Ascent& ascent) {
  const double tolerance = ascent.tolerance * static_cast<double>(problem.data.size);
  Profile<Real> profile(problem, Array::Ones(problem.data.count), components);
  profile.move_to(ascent.pair_sweeps > 0
                      ? after_pair_sweeps(problem, filters, components, ascent, tolerance, profile)
                      : filters);
  QuasiNewton optimiser(profile, 12);
  int steps = 0;
  while (steps < ascent.max_steps && optimiser.step(tolerance)) ++steps;
  return {profile.state(), profile.log_likelihood(), profile.value(), optimiser.least_curvature(),
          profile.powers()};
}

template <typename Real>
MixingState follow_in(const MixingProblem& problem, const Array& emphasis, const Matrix& filters,
                      Index components) {
  constexpr int max_steps = 60;
  constexpr double small_step = 0.03;
  constexpr double lost = 0.6;  // after a move this large, the filter is undetermined anyway
  Profile<Real> profile(problem, emphasis, components);
  profile.move_to(filters);
  const Matrix start = profile.filters();
  const auto distance_from = [&](const Matrix& other) -> Array {
    return (profile.filters() - other).leftCols(components).colwise().norm();
  };
  QuasiNewton optimiser(profile, 5);  // a resample moves so far that older curvature does not help
  Matrix before;
  for (int step = 0; step < max_steps; ++step) {
    before = profile.filters();
    if (!optimiser.step(1e-9)) break;
    const Array moved = distance_from(start);
    if ((distance_from(before) <= small_step * moved + 1e-14 || moved > lost).all()) break;
  }
  return profile.state();
}

// What letting each source's variance differ between the matrices gains, in nats for two samples.
Vector variation(const MixingProblem& problem, const Matrix& powers) {
  const Array shares = problem.freedom / problem.freedom.sum();
  return Vector::NullaryExpr(powers.cols(), [&](Index m) {
    const auto power = powers.col(m).array();
    return std::log((shares * power).sum()) - (shares * power.log()).sum();
  });
}

}  // namespace

MixingMode climb_mixing(const MixingProblem& problem, const Matrix& filters, Index components,
                        const Ascent& ascent) {
  return (ascent.rough && problem.tolerates_floats
              ? climb_in<float>
              : climb_in<double>)(problem, filters, components, ascent);
}

// Refitting a resample gains about a nat per parameter, so floats must be able to resolve that.
MixingState follow_mixing(const MixingProblem& problem, const Array& emphasis,
                          const Matrix& filters, Index components) {
  return (can_sample_in_floats(problem) ? follow_in<float> : follow_in<double>)(problem, emphasis,
                                                                                filters,
                                                                                components);
}

std::vector<Index> most_varying_first(const MixingProblem& problem, const Matrix& powers) {
  return falling_order(variation(problem, powers));
}

// A source that becomes steady loses its variation, and must also become uncorrelated with the
// other steady ones. So the order is built from the back, with Gram-Schmidt.
Matrix most_needed_first(const MixingProblem& problem, const Matrix& filters) {
  Profile<double> profile(problem, Array::Ones(problem.data.count), 0);
  profile.move_to(filters);
  Matrix ordered = profile.filters();
  Matrix rest = ordered;
  Vector losses = variation(problem, profile.powers());
  for (Index last = filters.cols() - 1; last > 0; --last) {
    Index least = 0;
    (losses.head(last + 1).array() -
     rest.leftCols(last + 1).colwise().squaredNorm().transpose().array().log())
        .minCoeff(&least);
    ordered.col(least).swap(ordered.col(last));
    rest.col(least).swap(rest.col(last));
    std::swap(losses[least], losses[last]);
    const Vector axis = rest.col(last).normalized();
    for (Index m = 0; m < last; ++m) profile.algebra().remove_along(axis, rest.col(m));
  }
  return ordered;
}

// Gram-Schmidt from the last filter backwards whitens the steady filters for every M at once, and
// the lengths that it divides by give the change in det W.
Vector nested_mixing_log_likelihoods(const MixingProblem& problem, const Matrix& filters) {
  const Index size = filters.cols();
  Profile<double> profile(problem, Array::Ones(problem.data.count), size);
  profile.move_to(filters);
  const std::vector<Index> order = most_varying_first(problem, profile.powers());
  profile.settle(profile.filters()(Eigen::indexing::all, order),
                 profile.powers()(Eigen::indexing::all, order));
  Matrix sphered = profile.filters().rowwise().reverse();
  profile.algebra().orthonormalise(sphered);
  const Matrix variances = profile.state().variances;
  Vector each(size + 1);
  each[size] = profile.log_likelihood();
  for (Index m = size; m-- > 0;) {
    const auto variance = variances.col(m).array();
    const double varying =
        (problem.freedom * (variance.log() + profile.powers().col(m).array() / variance)).sum();
    const double length = profile.filters().col(m).dot(sphered.col(size - 1 - m));
    each[m] =
        each[m + 1] + (varying - profile.total_freedom() * (std::log(length * length) + 1)) / 2;
  }
  return each;
}

double pham_criterion(const Matrices& matrices, const Matrix& filters, const Algebra& algebra) {
  double sum = 0;
  for (const Matrix& matrix : matrices)
    sum += product(matrix, filters).cwiseProduct(filters).colwise().sum().array().log().sum() -
           log_determinant(matrix) / algebra.beta();
  return sum / static_cast<double>(matrices.size()) - 2 * algebra.log_volume(filters);
}

Array squared_correlations(const MixingProblem& problem, const Matrix& filters) {
  Unmixing unmixing(problem.data);
  unmixing.reset(filters);
  const Index size = filters.cols();
  Array sum = Array::Zero(problem.data.count);
  for (Index j = 0; j < size; ++j) {
    for (Index i = 0; i < j; ++i)
      sum += unmixing.mean_square(i, j) / (unmixing.entry(i, i) * unmixing.entry(j, j));
  }
  return 2 * sum / static_cast<double>(std::max<Index>(size * (size - 1), 1));
}

}  // namespace bayesjd::internal

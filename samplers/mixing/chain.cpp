#include "bayesjd/samplers/mixing/chain.hpp"

#include "bayesjd/core/linear_algebra.hpp"
#include "bayesjd/core/platform/activity.hpp"
#include "bayesjd/engine/parallel.hpp"

namespace bayesjd::internal {
namespace {

constexpr double crawling_curvature = 0.2;

}  // namespace

template <typename Real>
MixingChainOf<Real>::MixingChainOf(const MixingProblem& problem, Index components)
    : problem_(problem),
      components_(components),
      unmixing_(problem.data),
      shapes_(problem.shape + problem.freedom / 2),
      levels_(Array::Ones(problem.data.size)),
      precisions_(Matrix::Ones(problem.data.count, problem.data.size)),
      weights_(problem.data.size, problem.data.count) {}

template <typename Real>
void MixingChainOf<Real>::load(const MixingState& state) {
  unmixing_.reset(state.filters);
  log_volume_ = problem_.data.algebra.log_volume(state.filters);
  passes_ = 0;
  precisions_.leftCols(components_) = state.variances.cwiseInverse();
}

template <typename Real>
MixingState MixingChainOf<Real>::save() const {
  const Vector factors = unmixing_.basis().colwise().norm().cwiseInverse();
  return {unmixing_.basis() * factors.asDiagonal(),
          variances().leftCols(components_) * factors.head(components_).cwiseAbs2().asDiagonal()};
}

// The invariant prior of W gives each level a prior density of 1 / level.
template <typename Real>
void MixingChainOf<Real>::draw_levels(Rng& rng) {
  const Array& freedom = problem_.freedom;
  const double shape = problem_.shape;
  for (Index m = 0; m < components_; ++m) {
    levels_[m] =
        rng.gamma(shape * static_cast<double>(freedom.size())) / (shape * precisions_.col(m).sum());
  }
  for (Index m = components_; m < levels_.size(); ++m) {
    levels_[m] = (freedom * power(m)).sum() / 2 / rng.gamma(freedom.sum() / 2);
    precisions_.col(m).setConstant(1 / levels_[m]);
  }
}

// Each variance is inverse gamma, so the update is made on the gamma variate scale / variance.
template <typename Real>
void MixingChainOf<Real>::draw_variances(Rng& rng, double strength) {
  const ActivityTimer timer(Activity::random_draws);
  const std::uint64_t seed = rng.bits();
  const Index count = precisions_.rows();
  parallel_ranges(0, components_, pass_cost(20 * count), [&](Index first, Index end) {
    Rng own({.seed = seed, .chain = first});
    Array scale(count);
    for (Index m = first; m < end; ++m) {
      auto precision = precisions_.col(m).array();
      scale = problem_.shape * levels_[m] + 0.5 * problem_.freedom * power(m);
      precision *= scale;
      own.relax_gammas(values_of(shapes_), {&precisions_(0, m), static_cast<std::size_t>(count)},
                       strength);
      precision /= scale;
    }
  });
}

template <typename Real>
void MixingChainOf<Real>::draw_pairs(Rng& rng, double strength) {
  for (Index m = 0; m < precisions_.cols(); ++m)
    weights_[m] = problem_.freedom * precisions_.col(m).array();
  const Index size = problem_.data.size;
  const bool skips_steady = passes_++ % 16 != 0 && has_many_steady(size, components_);
  unmixing_.mix_pairs(weights_, skips_steady ? components_ : size, &rng, strength);
}

// The steady filters are a square matrix E times an orthonormal basis of their span, where nu E'E
// is Wishart(nu, I). Bartlett's decomposition gives its determinant and its trace.
template <typename Real>
double MixingChainOf<Real>::log_likelihood(const Matrix& patterns, const Matrix& powers,
                                           Rng& rng) const {
  if (!has_many_steady(problem_.data.size, components_))
    return mixing_log_likelihood(problem_, log_volume_, powers, variances());
  const Index steady = problem_.data.size - components_;
  const double freedom = problem_.freedom.sum();
  const Algebra& algebra = problem_.data.algebra;
  double trace = 2 * rng.gamma(static_cast<double>(algebra.parts * steady * (steady - 1)) / 4);
  double log_squared_volume =
      components_ > 0 ? -algebra.log_volume(algebra.inner_products(patterns, patterns)) : 0;
  for (Index n = 0; n < steady; ++n) {
    const double square = 2 * rng.gamma((freedom - static_cast<double>(algebra.parts * n)) / 2);
    trace += square;
    log_squared_volume += std::log(square / freedom);
  }
  return mixing_log_likelihood(problem_, log_squared_volume / 2, powers,
                               variances().leftCols(components_)) -
         trace / 2;
}

template class MixingChainOf<float>;
template class MixingChainOf<double>;

// On real EEG, the lowest ESS per pass is best at strengths of 0.6 to 0.8. The number of passes is
// odd so that successive draws stay negatively correlated.
Relaxation::Relaxation(double least_curvature)
    : strength(least_curvature < crawling_curvature ? 0.75 : 0.25),
      passes(least_curvature < crawling_curvature ? 3 : 1) {}

double Relaxation::draw_strength(Rng& rng) const {
  return rng.uniform() < 1.0 / 64 ? 0 : strength;
}

}  // namespace bayesjd::internal

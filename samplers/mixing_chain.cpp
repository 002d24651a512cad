#include "bayesjd/samplers/mixing_chain.hpp"

namespace bayesjd::internal {
namespace {

constexpr double crawling_curvature = 0.2;

}  // namespace

MixingChain::MixingChain(const MixingProblem& problem, Index components)
    : problem_(problem),
      components_(components),
      unmixing_(problem.data),
      shapes_(problem.shape + problem.freedom / 2),
      levels_(Array::Ones(problem.data.size)),
      variances_(Matrix::Ones(problem.data.count, problem.data.size)),
      weights_(problem.data.size, problem.data.count) {}

void MixingChain::load(const MixingState& state) {
  unmixing_.reset(state.filters);
  variances_.leftCols(components_) = state.variances;
}

MixingState MixingChain::save() const {
  const Vector factors = unmixing_.basis().colwise().norm().cwiseInverse();
  return {unmixing_.basis() * factors.asDiagonal(),
          variances_.leftCols(components_) * factors.head(components_).cwiseAbs2().asDiagonal()};
}

// The invariant prior of a filter's scale is 1 / level.
void MixingChain::draw_levels(Rng& rng) {
  const Array& freedom = problem_.freedom;
  const double shape = problem_.shape;
  for (Index m = 0; m < components_; ++m) {
    levels_[m] = rng.gamma(shape * static_cast<double>(freedom.size())) /
                 (shape * variances_.col(m).array().inverse().sum());
  }
  for (Index m = components_; m < levels_.size(); ++m) {
    levels_[m] = (freedom * unmixing_.entry(m, m)).sum() / 2 / rng.gamma(freedom.sum() / 2);
    variances_.col(m).setConstant(levels_[m]);
  }
}

// A variance is its scale over a gamma value.
void MixingChain::draw_variances(Rng& rng, double strength) {
  for (Index m = 0; m < components_; ++m) {
    auto variance = variances_.col(m).array();
    const auto scale = problem_.shape * levels_[m] + problem_.freedom / 2 * unmixing_.entry(m, m);
    variance = scale / variance;
    rng.relax_gammas(values_of(shapes_),
                     {&variances_(0, m), static_cast<std::size_t>(variances_.rows())}, strength);
    variance = scale / variance;
  }
}

void MixingChain::draw_pairs(Rng& rng, double strength) {
  for (Index m = 0; m < variances_.cols(); ++m)
    weights_[m] = problem_.freedom / variances_.col(m).array();
  unmixing_.mix_pairs(weights_, &rng, strength);
}

// On real EEG the least ESS a pass peaks between strengths of 0.6 and 0.8. The passes are odd, so
// that successive draws still partly cancel.
Relaxation::Relaxation(double least_curvature)
    : strength(least_curvature < crawling_curvature ? 0.75 : 0.25),
      passes(least_curvature < crawling_curvature ? 3 : 1) {}

double Relaxation::draw_strength(Rng& rng) const {
  return rng.uniform() < 1.0 / 64 ? 0 : strength;
}

}  // namespace bayesjd::internal

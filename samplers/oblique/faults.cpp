#include "bayesjd/samplers/oblique/faults.hpp"

#include "bayesjd/core/message.hpp"
#include "bayesjd/samplers/oblique/mode.hpp"
#include "bayesjd/samplers/oblique/resizing.hpp"

namespace bayesjd::internal {

// A component's part of the fit is its term times its eigenvalues, over all matrices. Parts that
// have merged nearly cancel. Their correlations then have an eigenvalue near 0, whose eigenvector
// has one sign. At 0.1, the sum of two parts is under half the size of each.
std::vector<Index> merged_components(const State& mode) {
  constexpr double cancelling = 0.1;
  if (mode.components() < 2) return {};
  const Parameters& parameters = mode.parameters;
  Matrix parts = information_of(parameters.eigenvalues, parameters.noise_variance.inverse())
                     .cwiseProduct(inner_products(mode.basis, mode.basis).cwiseAbs2());
  parts.diagonal().array() += 1;  // so that a part without any size correlates with no other
  const Vector scales = parts.diagonal().cwiseSqrt().cwiseInverse();
  const auto [values, vectors] = symmetric_eigen(scales.asDiagonal() * parts * scales.asDiagonal());
  Array shares = Array::Zero(mode.components());
  for (Index j = 0; j < shares.size() && values[j] < cancelling; ++j) {
    if (std::abs(vectors.col(j).sum()) > 1) shares += vectors.col(j).array().square();
  }
  std::vector<Index> merged;
  for (Index m = 0; m < shares.size(); ++m) {
    if (shares[m] > cancelling) merged.push_back(m);
  }
  return merged;
}

// Fitted to noise, a column explains about (sqrt(K) + sqrt(2 N))^2 noise variances at most. Two
// columns may also straddle one component. So unless a column is needed beyond doubt, the others
// are fitted again without it.
Index surplus_components(const NormalErrors& errors, const State& mode, Index most) {
  constexpr double margin = 1.25;
  constexpr double beyond_doubt = 10;
  const double chance = std::pow(std::sqrt(errors.count()) + std::sqrt(2 * mode.basis.rows()), 2);
  const Array& noise = mode.parameters.noise_variance;
  const auto misfit = [&](const Matrix& basis) {
    const Regression fit(errors, basis);
    return (fit.squares(fit.fitted_eigenvalues()) / noise).sum();
  };
  State state = mode;
  Index surplus = 0;
  for (; surplus < most; ++surplus) {
    const double before = misfit(state.basis);
    const Matrix fewer = resized_basis(errors, state, state.components() - 1);
    const double loss = misfit(fewer) - before;
    if (loss < margin * chance) {
      state = {fewer, {errors.data().count, fewer.cols()}};
      state.parameters.noise_variance = noise;
      continue;
    }
    if (!(loss < beyond_doubt * chance)) break;
    state = climb_oblique(errors, fewer, sketch_patience).state;
    if (!(misfit(state.basis) - before < margin * chance)) break;
  }
  return surplus;
}

std::vector<Warning> fault_warnings(const NormalErrors& errors, const State& mode) {
  const Index components = mode.components();
  if (const Index surplus = surplus_components(errors, mode, components); surplus > 0) {
    const Index shown = components - surplus;
    return {{concern::surplus, shown == 0
                                   ? "No component rises clearly above the noise, so do not "
                                     "interpret any. More matrices would help."
                                   : text("M = ", components, " is too large: only ", shown,
                                          shown == 1 ? " component rises" : " components rise",
                                          " clearly above the noise. A surplus column fits noise "
                                          "or copies another, which disturbs the filters of all. "
                                          "Use --components ",
                                          shown, ", or \"all\" to let BIC choose.")}};
  }
  const std::vector<Index> merged = merged_components(mode);
  if (merged.empty()) return {};
  return {{concern::merged,
           text(numbered("Component", "Components", merged),
                " have merged: they are nearly parallel, and their large eigenvalues cancel. The "
                "matrices hold no separate sources there, so interpret only the span of those "
                "components. Fit fewer model.components, or use the orthogonal basis.")}};
}

}  // namespace bayesjd::internal

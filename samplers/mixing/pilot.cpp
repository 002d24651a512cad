#include "bayesjd/samplers/mixing/pilot.hpp"

#include <algorithm>

#include "bayesjd/samplers/mixing/mode.hpp"

namespace bayesjd::internal {
namespace {

// This climb stops early, so where it ends depends on its path. A stored run must start again if
// the sample sizes that are learned from it change, so its pairs keep their plain order.
Matrix quick_filters(const MixingProblem& problem) {
  const Index size = problem.data.size;
  const Ascent ascent{.pair_sweeps = 6,
                      .tolerance = 1e-6 * problem.freedom.sum(),
                      .max_steps = 30,
                      .rough = true,
                      .plain_order = true};
  return climb_mixing(problem, problem.data.algebra.identity(size), size, ascent).state.filters;
}

}  // namespace

Matrix pilot_filters(const Sphered& sphered) {
  const Array freedom = Array::Constant(std::ssize(sphered.matrices), ample_freedom);
  return quick_filters(
      {sphered.matrices, freedom, 0.5, sphered.floors.round, sphered.whitening.algebra});
}

// Each pair of sources has K correlations and two fitted parameters, hence the factor K / (K - 2).
Array leftover_correlations(const Sphered& sphered, const Array& freedom) {
  const MixingProblem problem(sphered.matrices,
                              freedom * std::max(1.0, ample_freedom / freedom.mean()), 0.5,
                              sphered.floors.round, sphered.whitening.algebra);
  const auto count = static_cast<double>(freedom.size());
  return squared_correlations(problem, quick_filters(problem)) * count / (count - 2);
}

}  // namespace bayesjd::internal

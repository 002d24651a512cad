#include "bayesjd/analyses/common/replication.hpp"

#include <array>

#include "bayesjd/analyses/fit/directions.hpp"
#include "bayesjd/core/linear_algebra.hpp"
#include "bayesjd/core/platform/interrupt.hpp"
#include "bayesjd/diagnostics/assignment.hpp"
#include "bayesjd/engine/parallel.hpp"

namespace bayesjd::internal {
namespace {

// Finds the mode from a random start, for the units that have a weight. A matrix that has none of
// those units is left out.
Matrix filters_of_part(const Reweighted& part, const Options& whole, Index components) {
  Options options{.model = whole.model,
                  .sampler = {.chains = 1, .seed = whole.sampler.seed},
                  .stop = {.draws = 0}};
  options.model.components = {components};
  options.model.selection = Selection::bic;
  Matrices matrices;
  for (Index k = 0; k < part.weights.size(); ++k) {
    if (part.weights[k] == 0) continue;
    matrices.push_back(part.matrices[k]);
    if (!whole.sample_sizes.empty())
      options.sample_sizes.push_back(1 + (whole.sample_sizes[k] - 1) * part.weights[k]);
  }
  Hooks hooks;
  if (const InterruptCheck* check = InterruptScope::current()) hooks.interrupted = *check;
  const Matrix filters = mode_filters(fit_in_arena(matrices, options, hooks).result);
  return part.whitening.size() > 0 ? product(filters, part.whitening) : filters;
}

// The whitened recording has the covariance I, so two sources correlate as their filters do.
Array matched_correlations(const Matrix& filters, const Matrix& others) {
  const Matrix all =
      product(filters.rowwise().normalized(), others.rowwise().normalized().transpose()).cwiseAbs();
  const std::vector<Index> match = best_assignment(all);
  return Array::NullaryExpr(all.rows(), [&](Index m) { return all(m, match[m]); });
}

}  // namespace

Vector replication(const Matrix& filters, const Options& options, const Units& units) {
  const std::vector<UnitSum> sums = units.sums();
  const Index count = units.count();
  std::array<Array, 2> correlations;
  try {
    parallel_each(2, [&](Index half) {
      const Array weights =
          Array::NullaryExpr(count, [&](Index n) { return 2 * n / count == half ? 1.0 : 0.0; });
      const Reweighted part = reweighted(sums, units.shares, units.pooled, weights);
      correlations[half] =
          matched_correlations(filters, filters_of_part(part, options, filters.rows()));
    });
  } catch (const InputError&) {
    return Vector::Constant(filters.rows(), undefined);
  }
  return correlations[0].min(correlations[1]).min(1);
}

}  // namespace bayesjd::internal

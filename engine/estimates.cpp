#include "bayesjd/engine/estimates.hpp"

#include "bayesjd/diagnostics/ess.hpp"
#include "bayesjd/diagnostics/summary.hpp"

namespace bayesjd::internal {

Estimate estimate_field(const DrawStore& store, const Field& field, Matrix* mcse) {
  Estimate result = estimate_like(field.in(store.mode()));
  if (mcse) *mcse = result.mode;
  store.for_each_series(field.first, field.end(), [&](Index position, Matrix& series) {
    const Index row = (position - field.first) / field.columns;
    const Index column = (position - field.first) % field.columns;
    if (mcse) (*mcse)(row, column) = series.size() > 0 ? mcse_mean(series) : undefined;
    fill_entry(result, row, column, values_of(series));
  });
  return result;
}

Estimate estimate_like(const Matrix& mode) {
  return {mode, mode, mode, mode, mode};
}

Estimate transposed(const Estimate& estimate) {
  return {estimate.mode.transpose(),         estimate.mean.transpose(),
          estimate.sd.transpose(),           estimate.lower.transpose(),
          estimate.upper.transpose(),        estimate.robust_sd.transpose(),
          estimate.robust_lower.transpose(), estimate.robust_upper.transpose()};
}

void fill_entry(Estimate& estimate, Index row, Index column, std::span<double> draws) {
  const Summary summary =
      draws.empty() ? Summary{undefined, undefined, undefined, undefined} : summarise(draws);
  estimate.mean(row, column) = summary.mean;
  estimate.sd(row, column) = summary.sd;
  estimate.lower(row, column) = summary.lower;
  estimate.upper(row, column) = summary.upper;
}

void fill_row(Estimate& estimate, Index row, Matrix draws) {
  for (Index m = 0; m < draws.cols(); ++m)
    fill_entry(estimate, row, m,
               {draws.data() + m * draws.rows(), static_cast<std::size_t>(draws.rows())});
}

}  // namespace bayesjd::internal

#include "bayesjd/engine/estimates.hpp"

#include "bayesjd/diagnostics/ess.hpp"
#include "bayesjd/diagnostics/summary.hpp"

namespace bayesjd::internal {
namespace {

Estimate estimate(const DrawStore& store, const Field& field, const Matrix& mode,
                  Matrix* mcse = nullptr) {
  Estimate result{mode, mode, mode, mode, mode};
  if (mcse) *mcse = mode;
  store.for_each_series(field.first, field.end(), [&](Index position, Matrix& series) {
    const Index row = (position - field.first) / field.columns;
    const Index column = (position - field.first) % field.columns;
    if (mcse) (*mcse)(row, column) = mcse_mean(series);
    const Summary summary = summarise(values_of(series));
    result.mean(row, column) = summary.mean;
    result.sd(row, column) = summary.sd;
    result.lower(row, column) = summary.lower;
    result.upper(row, column) = summary.upper;
  });
  return result;
}

}  // namespace

void add_estimates(const Selected& selected, double scale, Result& result) {
  const DrawStore& store = *selected.store;
  const RecordLayout& layout = store.layout();
  const State& mode = selected.mode.state;
  result.B = estimate(store, layout.basis, mode.basis.leftCols(mode.components()), &result.B_mcse);
  result.eigenvalues = estimate(store, layout.eigenvalues, scale * mode.parameters.eigenvalues);
  result.noise_variance =
      estimate(store, layout.noise_variance, scale * scale * mode.parameters.noise_variance);
}

}  // namespace bayesjd::internal

#include "bayesjd/engine/estimates.hpp"

#include "bayesjd/core/linear_algebra.hpp"
#include "bayesjd/diagnostics/ess.hpp"
#include "bayesjd/diagnostics/summary.hpp"

namespace bayesjd::internal {
namespace {

Estimate estimate(const DrawStore& store, const Field& field, const Matrix& mode,
                  Matrix* mcse = nullptr) {
  Estimate result = estimate_like(mode);
  if (mcse) *mcse = mode;
  store.for_each_series(field.first, field.end(), [&](Index position, Matrix& series) {
    const Index row = (position - field.first) / field.columns;
    const Index column = (position - field.first) % field.columns;
    if (mcse) (*mcse)(row, column) = mcse_mean(series);
    fill_entry(result, row, column, values_of(series));
  });
  return result;
}

}  // namespace

Estimate estimate_like(const Matrix& mode) {
  return {mode, mode, mode, mode, mode};
}

void fill_entry(Estimate& estimate, Index row, Index column, std::span<double> draws) {
  const Summary summary = summarise(draws);
  estimate.mean(row, column) = summary.mean;
  estimate.sd(row, column) = summary.sd;
  estimate.lower(row, column) = summary.lower;
  estimate.upper(row, column) = summary.upper;
}

void embed(const Matrix& embedding, Selected& selected) {
  const DrawStore& narrow = *selected.store;
  const RecordLayout& from = narrow.layout();
  const RecordLayout to(embedding.rows(), from.eigenvalues.rows, from.basis.columns,
                        from.noise.size() > 0);
  Matrix& mode = selected.mode.state.basis;
  mode = product(embedding, mode.leftCols(from.basis.columns));
  Vector signs(mode.cols());
  for (Index m = 0; m < mode.cols(); ++m) mode.col(m) *= signs[m] = leading_sign(mode.col(m));

  const auto wide = std::make_shared<DrawStore>(to, narrow.chains(), narrow.budget());
  wide->resize(narrow.draws());
  for (Index n = 0; n < narrow.chains() * narrow.draws(); ++n) {
    const double* source = narrow.record(n / narrow.draws(), n % narrow.draws());
    double* target = wide->record(n / narrow.draws(), n % narrow.draws());
    std::copy(source, source + from.basis.first, target);
    to.basis.in(target) = product(embedding, from.basis.in(source)*signs.asDiagonal());
    std::copy(source + from.basis.end(), source + from.length(), target + to.basis.end());
  }
  selected.store = wide;
}

void add_estimates(const Selected& selected, const Family& family, Result& result) {
  const DrawStore& store = *selected.store;
  const RecordLayout& layout = store.layout();
  const State& mode = selected.mode.state;
  result.B = estimate(store, layout.basis, mode.basis.leftCols(mode.components()), &result.B_mcse);
  result.eigenvalues =
      estimate(store, layout.eigenvalues, family.data().scale * mode.parameters.eigenvalues);
  result.noise_variance = estimate(
      store, layout.noise_variance,
      family.variance_unit() * mode.parameters.noise_variance.head(layout.noise_variance.rows));
}

}  // namespace bayesjd::internal

#include "bayesjd/analyses/fit/estimates.hpp"

#include "bayesjd/core/linear_algebra.hpp"
#include "bayesjd/diagnostics/ess.hpp"
#include "bayesjd/diagnostics/summary.hpp"

namespace bayesjd::internal {
namespace {

Estimate estimate(const DrawStore& store, const Field& field, Matrix* mcse = nullptr) {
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

}  // namespace

Estimate estimate_like(const Matrix& mode) {
  return {mode, mode, mode, mode, mode};
}

void fill_entry(Estimate& estimate, Index row, Index column, std::span<double> draws) {
  const Summary summary =
      draws.empty() ? Summary{undefined, undefined, undefined, undefined} : summarise(draws);
  estimate.mean(row, column) = summary.mean;
  estimate.sd(row, column) = summary.sd;
  estimate.lower(row, column) = summary.lower;
  estimate.upper(row, column) = summary.upper;
}

std::shared_ptr<const DrawStore> embedded(const Matrix& embedding, const DrawStore& narrow) {
  const RecordLayout& from = narrow.layout();
  const RecordLayout to(embedding.rows(), from.eigenvalues.rows, from.basis.columns,
                        from.variance_name);
  const Matrix unsigned_mode = product(embedding, from.basis.in(narrow.mode()));
  const Vector signs = Vector::NullaryExpr(
      from.basis.columns, [&](Index m) { return leading_sign(unsigned_mode.col(m)); });
  const auto widen = [&](const double* source, double* target) {
    std::copy(source, source + from.basis.first, target);
    to.basis.in(target) = product(embedding, from.basis.in(source)*signs.asDiagonal());
    std::copy(source + from.basis.end(), source + from.length(), target + to.basis.end());
  };

  const auto wide = std::make_shared<DrawStore>(to, narrow.chains(), narrow.budget());
  Vector mode(to.length());
  widen(narrow.mode(), mode.data());
  to.basis.in(mode.data()) = unsigned_mode * signs.asDiagonal();  // keeps the sign of each zero
  wide->set_mode(std::move(mode));
  wide->resize(narrow.draws());
  for (Index chain = 0; chain < narrow.chains(); ++chain) {
    for (Index draw = 0; draw < narrow.draws(); ++draw)
      widen(narrow.record(chain, draw), wide->record(chain, draw));
  }
  return wide;
}

void fill_row(Estimate& estimate, Index row, Matrix draws) {
  for (Index m = 0; m < draws.cols(); ++m)
    fill_entry(estimate, row, m,
               {draws.data() + m * draws.rows(), static_cast<std::size_t>(draws.rows())});
}

Matrix mode_filters(const Result& result) {
  const DrawStore& store = result.draws.store();
  return store.layout().filters_in(store.mode());
}

void add_estimates(Result& result) {
  const DrawStore& store = result.draws.store();
  const RecordLayout& layout = store.layout();
  result.B = estimate(store, layout.basis, &result.B_mcse);
  result.eigenvalues = estimate(store, layout.eigenvalues);
  result.noise_variance = estimate(store, layout.noise_variance);
  if (layout.has_filters()) result.filters = estimate(store, layout.filters);
}

}  // namespace bayesjd::internal

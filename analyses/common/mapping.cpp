#include "bayesjd/analyses/common/mapping.hpp"

#include "bayesjd/analyses/fit/robust.hpp"
#include "bayesjd/core/linear_algebra.hpp"
#include "bayesjd/engine/estimates.hpp"
#include "bayesjd/engine/parallel.hpp"
#include "bayesjd/engine/storage/draw_store.hpp"

namespace bayesjd::internal {
namespace {

// Summarises map * field. It works column by column, so as not to hold all mapped draws at once.
Estimate mapped_estimate(const Matrix& map, const DrawStore& store, const Field& field) {
  Estimate estimate = estimate_like(product(map, field.in(store.mode())));
  parallel_each(field.columns, [&](Index m) {
    Matrix column(store.chains() * store.draws(), map.cols());
    for (Index n = 0; n < column.rows(); ++n) {
      column.row(n) = field.in(store.record(n / store.draws(), n % store.draws())).col(m);
    }
    Matrix draws = product(column, map.transpose());
    for (Index row = 0; row < map.rows(); ++row)
      fill_entry(estimate, row, m,
                 {draws.data() + row * draws.rows(), static_cast<std::size_t>(draws.rows())});
  });
  return estimate;
}

}  // namespace

Mapped unwhitened(const Whitening& whitening, const Fitted& fitted) {
  const DrawStore& store = fitted.result.draws.store();
  Mapped mapped{
      transposed(mapped_estimate(whitening.forward.transpose(), store, store.schema().basis())),
      mapped_estimate(whitening.backward, store, store.schema().basis())};
  set_robust(resampled_sd(fitted.result, &Schema::filters), *mapped.filters);
  set_robust(resampled_sd(fitted.result, &Schema::basis), *mapped.patterns);
  return mapped;
}

}  // namespace bayesjd::internal

#include "bayesjd/engine/draws.hpp"

#include "bayesjd/core/message.hpp"
#include "bayesjd/engine/storage/draw_store.hpp"

namespace bayesjd {

Index Draws::chains() const {
  return store_ ? store_->chains() : 0;
}

Index Draws::draws_per_chain() const {
  return store_ ? store_->draws() : 0;
}

const double* Draws::record(Index chain, Index draw) const {
  if (chain < 0 || chain >= chains() || draw < 0 || draw >= draws_per_chain()) {
    throw std::out_of_range(internal::text("chain ", chain, ", draw ", draw, " is outside the ",
                                           chains(), " chains of ", draws_per_chain(), " draws"));
  }
  return store_->record(chain, draw);
}

internal::Lent<Matrix> Draws::lend_basis(Index chain, Index draw) const {
  const double* values = record(chain, draw);
  return internal::lend<Matrix>(store_->schema().basis().in(values));
}

internal::Lent<Matrix> Draws::lend_eigenvalues(Index chain, Index draw) const {
  const double* values = record(chain, draw);
  return internal::lend<Matrix>(store_->schema().eigenvalues().in(values));
}

internal::Lent<Matrix> Draws::lend_filters(Index chain, Index draw) const {
  const double* values = record(chain, draw);
  return internal::lend<Matrix>(store_->schema().filters_in(values));
}

internal::Lent<Vector> Draws::lend_noise_variance(Index chain, Index draw) const {
  const double* values = record(chain, draw);
  return internal::lend<Vector>(store_->schema().matrix_variance().in(values));
}

double Draws::log_likelihood(Index chain, Index draw) const {
  const double* values = record(chain, draw);
  return values[internal::Schema::log_likelihood];
}

}  // namespace bayesjd

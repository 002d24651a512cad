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

internal::Lent<Matrix> Draws::lend_part(Part part, Index chain, Index draw) const {
  const double* found = record(chain, draw);
  const internal::Schema& schema = store_->schema();
  if (part == Part::filters) return internal::lend<Matrix>(schema.filters_in(found));
  const internal::Field& field = part == Part::basis         ? schema.basis()
                                 : part == Part::eigenvalues ? schema.eigenvalues()
                                                             : schema.matrix_variance();
  return internal::lend<Matrix>(field.in(found));
}

double Draws::log_likelihood(Index chain, Index draw) const {
  return record(chain, draw)[internal::Schema::log_likelihood];
}

}  // namespace bayesjd

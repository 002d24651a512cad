// The selected model's draws, aligned to its mode. Public.
#pragma once

#include <memory>

#include "bayesjd/core/lending.hpp"

namespace bayesjd {

namespace internal {
class DrawStore;
}

// Cheap to copy. The accessors throw std::out_of_range.
class Draws {
 public:
  Draws() = default;
  explicit Draws(std::shared_ptr<const internal::DrawStore> store) : store_(std::move(store)) {}

  Index chains() const;
  Index draws_per_chain() const;

  // N x M, K x M, and M x N with filters * B = I.
  // NOLINTNEXTLINE(readability-identifier-naming)
  Matrix B(Index chain, Index draw) const { return *lend_basis(chain, draw); }
  Matrix eigenvalues(Index chain, Index draw) const { return *lend_eigenvalues(chain, draw); }
  Matrix filters(Index chain, Index draw) const { return *lend_filters(chain, draw); }

  Vector noise_variance(Index chain, Index draw) const { return *lend_noise_variance(chain, draw); }
  double log_likelihood(Index chain, Index draw) const;

  // Internal.
  const internal::DrawStore& store() const { return *store_; }

 private:
  const double* record(Index chain, Index draw) const;
  internal::Lent<Matrix> lend_basis(Index chain, Index draw) const;
  internal::Lent<Matrix> lend_eigenvalues(Index chain, Index draw) const;
  internal::Lent<Matrix> lend_filters(Index chain, Index draw) const;
  internal::Lent<Vector> lend_noise_variance(Index chain, Index draw) const;

  std::shared_ptr<const internal::DrawStore> store_;
};

}  // namespace bayesjd

// The selected model's draws, aligned to its mode. Public.
#pragma once

#include <memory>

#include "bayesjd/core/types.hpp"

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

  Matrix B(Index chain, Index draw) const;            // NOLINT(readability-identifier-naming)
  Matrix eigenvalues(Index chain, Index draw) const;  // K x M
  Matrix filters(Index chain, Index draw) const;      // M x N, with filters * B = I
  Vector noise_variance(Index chain, Index draw) const;
  double log_likelihood(Index chain, Index draw) const;

  // Internal.
  const internal::DrawStore& store() const { return *store_; }

 private:
  const double* record(Index chain, Index draw) const;

  std::shared_ptr<const internal::DrawStore> store_;
};

}  // namespace bayesjd

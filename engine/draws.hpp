// The selected model's draws, aligned to its mode, and the summary of one quantity. Public.
#pragma once

#include <memory>

#include "bayesjd/core/lending.hpp"

namespace bayesjd {

namespace internal {
class DrawStore;
}

// With stop.draws = 0, all but the mode is NaN.
struct Estimate {
  Matrix mode;
  Matrix mean;
  Matrix sd;
  Matrix lower;  // 5%
  Matrix upper;  // 95%

  // Report these three. They come from resampling, or repeat the posterior's values if resampling
  // was not needed or not possible. They are empty for a quantity without robust intervals.
  Matrix robust_sd;
  Matrix robust_lower;
  Matrix robust_upper;
};

// Copies are cheap. The accessors throw std::out_of_range for a chain or draw that does not exist.
class Draws {
 public:
  Draws() = default;
  explicit Draws(std::shared_ptr<const internal::DrawStore> store) : store_(std::move(store)) {}

  Index chains() const;
  Index draws_per_chain() const;

  // B is N x M, the eigenvalues are K x M, and the filters are M x N. If M <= N, filters * B = I.
  // NOLINTNEXTLINE(readability-identifier-naming)
  Matrix B(Index chain, Index draw) const { return *lend_part(Part::basis, chain, draw); }
  Matrix eigenvalues(Index chain, Index draw) const {
    return *lend_part(Part::eigenvalues, chain, draw);
  }
  Matrix filters(Index chain, Index draw) const { return *lend_part(Part::filters, chain, draw); }

  Vector noise_variance(Index chain, Index draw) const {
    // The conversion uses aligned loads, so it must read the caller's own copy.
    const Matrix own = *lend_part(Part::variance, chain, draw);
    return own;
  }
  double log_likelihood(Index chain, Index draw) const;

  // Internal.
  const internal::DrawStore& store() const { return *store_; }

 private:
  enum class Part { basis, eigenvalues, filters, variance };

  const double* record(Index chain, Index draw) const;
  internal::Lent<Matrix> lend_part(Part part, Index chain, Index draw) const;

  std::shared_ptr<const internal::DrawStore> store_;
};

}  // namespace bayesjd

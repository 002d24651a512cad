// How far an estimate of B is from the truth, whatever the order and scale of its columns. Public.
#pragma once

#include "bayesjd/core/types.hpp"

namespace bayesjd {

// The Amari index of pinv(estimate) * truth, not normalised; 0 is perfect. Both are N x M.
// Throws InputError if their shapes differ.
double amari_index(const Matrix& estimate, const Matrix& truth);

namespace internal {
// The same, of the square product itself.
double amari_of_gain(const Matrix& product);
}  // namespace internal

}  // namespace bayesjd

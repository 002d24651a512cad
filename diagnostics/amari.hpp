// How far an estimate of B is from the truth, whatever the order and scale of its columns. Public.
#pragma once

#include "bayesjd/core/types.hpp"

namespace bayesjd {

// Returns the unnormalised Amari index of pinv(estimate) * truth, which is 0 for a perfect
// estimate. Both matrices are N x M. Throws InputError if their shapes differ.
double amari_index(const Matrix& estimate, const Matrix& truth);

namespace internal {
// Returns the Amari index of a square product that has already been formed.
double amari_of_gain(const Matrix& product);
}  // namespace internal

}  // namespace bayesjd

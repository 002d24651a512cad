// The vector Bingham and matrix Langevin-Bingham samplers of Zhong and Girolami (2012). Public.
#pragma once

#include <cstdint>

#include "bayesjd/core/lending.hpp"
#include "bayesjd/samplers/model.hpp"

namespace bayesjd {

// A Markov chain of N x M orthonormal matrices with the density prod_m exp(b_m' G_m b_m), from a
// uniform start. Only the symmetric part of each G_m matters.
class LangevinBinghamSampler {
 public:
  // Throws InputError unless there are 1 to N finite matrices, each N x N.
  explicit LangevinBinghamSampler(const Matrices& exponents,
                                  BinghamScheme scheme = BinghamScheme::rejection,
                                  std::uint64_t seed = 1);

  Matrix next() { return *step(); }

 private:
  internal::Lent<Matrix> step();

  internal::Lent<Matrices> exponents_;
  BinghamScheme scheme_;
  std::uint64_t seed_;
  std::int64_t steps_ = 0;
  internal::Lent<Matrix> basis_;
};

// A Markov chain of unit vectors with the density exp(x' A x), from a uniform start.
class BinghamSampler {
 public:
  // Throws InputError unless A is square and finite.
  explicit BinghamSampler(const Matrix& exponent, BinghamScheme scheme = BinghamScheme::rejection,
                          std::uint64_t seed = 1)
      : column_({exponent}, scheme, seed) {}

  Vector next() { return column_.next(); }

 private:
  LangevinBinghamSampler column_;
};

namespace internal {

class Rng;

// Updates the first M columns of the N x N orthogonal `basis` once, given M symmetric exponents.
void step_langevin_bingham(const Matrices& exponents, BinghamScheme scheme, Rng& rng,
                           Matrix& basis);

}  // namespace internal
}  // namespace bayesjd

// Synthetic problems with a known answer. Public.
#pragma once

#include <cstdint>
#include <optional>

#include "bayesjd/core/lending.hpp"

namespace bayesjd {

// The defaults are the first problem of Zhong and Girolami (2012).
struct Simulation {
  Index size = 10;       // N
  Index components = 5;  // M; 0 gives pure noise
  Index count = 100;     // K
  double eigenvalue_sd = 1;
  double noise_variance = 0.01;

  // When set, the noise sd grows geometrically from the first matrix to this variance at the last.
  std::optional<double> last_noise_variance;

  // If set, the errors are (E + E') / 2, as the symmetric likelihood assumes.
  bool symmetric = false;
  std::uint64_t seed = 1;

  // If false, B's columns are independent unit vectors, and may be more than N. If it is empty, B
  // is orthogonal, except in a config with a non-orthogonal basis.
  std::optional<bool> orthogonal;
};

struct Truth {
  Matrix B;            // N x M
  Matrix eigenvalues;  // K x M
  Vector noise_variance;
};

struct SimulatedData {
  Matrices matrices;
  Truth truth;
};

namespace internal {
// Checks the range of each field, but not whether the fields agree with one another.
void check_ranges(const Simulation& simulation);

// With `complex`, B is complex and the errors are Hermitian; see core/algebra.hpp for their form.
SimulatedData simulate_matrices(const Simulation& simulation, bool complex = false);
Lent<SimulatedData> lend_simulated(const Simulation& simulation);
}  // namespace internal

// Components are in the order and with the signs that results use. Throws InputError.
inline SimulatedData simulate(const Simulation& simulation) {
  return *internal::lend_simulated(simulation);
}

}  // namespace bayesjd

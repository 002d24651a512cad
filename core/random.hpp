// Counter-based PCG streams, and the scalar distributions drawn from them.
#pragma once

#include <cstdint>
#include <pcg_random.hpp>
#include <span>

#include "bayesjd/core/algebra.hpp"

namespace bayesjd::internal {

// These values are hashed into every stream, so reordering them changes results. Only append.
enum class Purpose : std::uint64_t {
  start,
  sweep,
  simulate,
  evidence,
  resample,
  bin,
  hop,
  support,
  pointwise,
  permute
};

struct StreamKey {
  std::uint64_t seed = 0;
  std::int64_t candidate = 0;
  std::int64_t chain = 0;
  std::int64_t sweep = 0;
  Purpose purpose = Purpose::sweep;
};

// Only tests use these. A variant other than 0 gives every key a different stream.
void set_stream_variant(std::uint64_t variant);
std::uint64_t stream_variant();

// A generator that is a pure function of its key, so that no generator state is ever saved.
class Rng {
 public:
  explicit Rng(const StreamKey& key);

  std::uint64_t bits() { return engine_(); }

  // Draws from the open interval (0, 1), so that the logarithm of a draw is finite.
  double uniform() { return (static_cast<double>(bits() >> 12) + 0.5) * 0x1p-52; }

  double normal();
  void fill_normal(std::span<double> values);

  // Draws from Gamma(shape, rate 1). Returns NaN unless `shape` is positive and finite.
  double gamma(double shape);
  void fill_gamma(double shape, std::span<double> values);

  // Over-relaxed steps that leave the standard normal, or Gamma(shape, 1), invariant. On average a
  // step overshoots the centre by `strength` times its starting distance; 0 gives a fresh draw.
  double relax_normal(double current, double strength);
  void relax_gammas(std::span<const double> shapes, std::span<double> values, double strength);

 private:
  double normal_outside_core(std::uint64_t word);

  pcg64 engine_;
};

Matrix normal_matrix(Index rows, Index columns, Rng& rng);

// A draw from the uniform distribution of orthogonal or unitary matrices.
Matrix random_basis(Index size, Rng& rng, const Algebra& algebra = real_numbers);

}  // namespace bayesjd::internal

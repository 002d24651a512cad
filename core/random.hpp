// Counter-based PCG streams, and the scalar distributions drawn from them.
#pragma once

#include <cstdint>
#include <pcg_random.hpp>
#include <span>

#include "bayesjd/core/types.hpp"

namespace bayesjd::internal {

// The values are part of every stream's identity: append, never reorder.
enum class Purpose : std::uint64_t { start, sweep, simulate, evidence, resample, bin };

struct StreamKey {
  std::uint64_t seed = 0;
  std::int64_t components = 0;
  std::int64_t chain = 0;
  std::int64_t sweep = 0;
  Purpose purpose = Purpose::sweep;
};

// For tests alone: any other value than 0 gives every key another stream.
void set_stream_variant(std::uint64_t variant);
std::uint64_t stream_variant();

// A generator that is a pure function of its key, so that no generator state is ever saved.
class Rng {
 public:
  explicit Rng(const StreamKey& key);

  std::uint64_t bits() { return engine_(); }

  // On the open interval (0, 1), so that its logarithm is finite.
  double uniform() { return (static_cast<double>(bits() >> 12) + 0.5) * 0x1p-52; }

  double normal();
  void fill_normal(std::span<double> values);

  // With rate 1. NaN unless shape is positive and finite.
  double gamma(double shape);
  void fill_gamma(double shape, std::span<double> values);

  // Steps that leave the standard normal, or gammas of those shapes, invariant. They end beyond
  // the centre by `strength` of its distance, on average. A strength of 0 gives a fresh draw.
  double relax_normal(double current, double strength);
  void relax_gammas(std::span<const double> shapes, std::span<double> values, double strength);

 private:
  double normal_outside_core(std::uint64_t word);

  pcg64 engine_;
};

Matrix normal_matrix(Index rows, Index columns, Rng& rng);

// A draw from the uniform distribution of orthogonal matrices.
Matrix random_basis(Index size, Rng& rng);

}  // namespace bayesjd::internal

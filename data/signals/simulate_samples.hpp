// Synthetic samples, recordings and trials with a known mixing.
#pragma once

#include "bayesjd/core/algebra.hpp"
#include "bayesjd/data/signals/simulate.hpp"

namespace bayesjd::internal {

enum class SourceKind { autoregressive, sines };

// What the covariances of simulated groups have in common.
struct Shared {
  enum class Kind { equal, proportional, all_vectors, some_vectors };

  bool is_pooled() const { return kind <= Kind::proportional; }

  Kind kind = Kind::all_vectors;
  Index vectors = 0;  // for `some_vectors`
};

// The settings that samples need beyond `Simulation`. There, `size` is the number of channels and
// of sources, and `count` is the number of groups.
struct SampleSimulation {
  Index samples = 200;  // per group, recording or trial
  Index trials = 0;     // per class; 0 gives single samples
  SourceKind sources = SourceKind::autoregressive;
  std::vector<std::vector<double>> variances;  // groups x sources; empty: log-normal
  std::optional<bool> covariances;  // whether to simulate matrices as covariances of such samples
  std::optional<Shared> shared;     // empty: all vectors, with log-normal variances
  std::optional<bool> complex;      // whether matrices are complex Hermitian
};

struct SimulatedSamples {
  Matrix mixing;     // channels x sources
  Matrix variances;  // groups x sources
  Matrix sources;    // samples x sources, group after group
  Matrix samples;    // samples x channels
};

// Mixes independent normal sources by an orthogonal or a Gaussian random matrix. Adds no noise.
SimulatedSamples simulate_groups(const Simulation& simulation, const SampleSimulation& shape,
                                 bool orthogonal);

// Does the same with an orthogonal matrix, and the groups share only what `shape.shared` says.
// `mixing` and `variances` keep the shared sources alone.
SimulatedSamples simulate_sharing_groups(const Simulation& simulation, SampleSimulation shape);

// Does the same with a Gaussian matrix, but only `components` sources differ between the groups.
SimulatedSamples simulate_varying_groups(const Simulation& simulation,
                                         const SampleSimulation& shape);

// Returns covariances of complex samples, in which only `components` sources differ between the
// groups. If `algebra` is real, so is the mixing, and only the real parts are returned.
SimulatedData simulate_complex_covariances(const Simulation& simulation,
                                           const SampleSimulation& shape, bool orthogonal,
                                           const Algebra& algebra);

// Mixes sources by a Gaussian random matrix, and adds sensor noise. Autoregressive sources have
// unit variance, and coefficients spread evenly over (-1, 1). Sine n makes 2n - 1 cycles.
SimulatedSamples simulate_recording(const Simulation& simulation, const SampleSimulation& shape);

}  // namespace bayesjd::internal

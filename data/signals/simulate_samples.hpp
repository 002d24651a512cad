// Synthetic samples, recordings and trials with a known mixing.
#pragma once

#include "bayesjd/data/signals/simulate.hpp"

namespace bayesjd::internal {

enum class SourceKind { autoregressive, sines };

// What `Simulation` lacks for these. Its size is the number of channels and of sources, and its
// count the number of groups.
struct SampleSimulation {
  Index samples = 200;  // of a group, a recording or a trial
  Index trials = 0;     // of a class; 0 gives single samples
  SourceKind sources = SourceKind::autoregressive;
  std::vector<std::vector<double>> variances;  // groups x sources; empty: log-normal
  std::optional<bool> covariances;  // whether ready-made matrices are those of such samples
};

struct SimulatedSamples {
  Matrix mixing;     // channels x sources
  Matrix variances;  // groups x sources
  Matrix sources;    // samples x sources, group after group
  Matrix samples;    // samples x channels
};

// Independent normal sources under an orthogonal mixing, or else a normal one. No noise is added.
SimulatedSamples simulate_groups(const Simulation& simulation, const SampleSimulation& shape,
                                 bool orthogonal);

// The same under a normal mixing, but only `components` of the sources differ between the groups.
SimulatedSamples simulate_varying_groups(const Simulation& simulation,
                                         const SampleSimulation& shape);

// Sources under a normal mixing, with sensor noise. Autoregressive ones have unit variance, and
// coefficients spread evenly over (-1, 1); source n of the sines makes 2n - 1 turns.
SimulatedSamples simulate_recording(const Simulation& simulation, const SampleSimulation& shape);

}  // namespace bayesjd::internal

// What a fit is asked to do. The names and defaults are those of the config keys. Public.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "bayesjd/core/types.hpp"
#include "bayesjd/samplers/model.hpp"

namespace bayesjd {

enum class Selection { bic };
enum class KernelKind { rotation };

struct ModelOptions {
  std::vector<Index> components;         // the values of M to score; empty: 1 to N
  std::optional<Likelihood> likelihood;  // empty: by the data's symmetry
  Noise noise = Noise::per_matrix;
  Selection selection = Selection::bic;
  Prior prior;
};

struct SamplerOptions {
  KernelKind kernel = KernelKind::rotation;
  Index chains = 4;
  std::uint64_t seed = 1;
  std::optional<Index> warmup;  // sweeps discarded; empty: automatic
};

struct StopOptions {
  double rhat = 1.01;
  double ess = 400;                // for both bulk and tail, over all chains
  std::optional<Index> max_draws;  // a chain; empty: 20,000, or fewer if they would pass 1 GiB
  std::optional<Index> draws;      // exactly this many a chain, with no early stop
};

struct Options {
  ModelOptions model;
  SamplerOptions sampler;
  StopOptions stop;
  int threads = 0;  // 0: every core. The result does not depend on it.
};

}  // namespace bayesjd

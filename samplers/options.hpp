// What a fit is asked to do. The names and defaults are those of the config keys. Public.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "bayesjd/core/types.hpp"
#include "bayesjd/engine/control.hpp"
#include "bayesjd/samplers/baselines/point_estimate.hpp"
#include "bayesjd/samplers/model.hpp"

namespace bayesjd {

enum class KernelKind { rotation, paper };

struct ModelOptions {
  std::vector<Index> components;         // the values of M to score; empty: all
  std::optional<Likelihood> likelihood;  // empty: chosen by sample_sizes and the data's symmetry
  Noise noise = Noise::per_matrix;
  Selection selection = Selection::bic;
  Prior prior;
  std::string basis = "orthogonal";  // or "nonorthogonal", or for covariances "partial"

  // For a non-orthogonal basis with normal errors: whether the errors have one size in whitened
  // coordinates, and not in the matrices' own. Empty: whichever fits better.
  std::optional<bool> whiten;

  NumberField field = NumberField::complex;  // real matrices ignore it
};

struct SamplerOptions {
  KernelKind kernel = KernelKind::rotation;
  Index chains = 4;
  std::uint64_t seed = 1;
  std::optional<Index> warmup;                       // sweeps discarded; empty: automatic
  BinghamScheme bingham = BinghamScheme::rejection;  // for the paper's kernel
};

struct RobustOptions {
  std::optional<Index> resamples;  // empty: 100 where a check shows that they are needed; 0: never
};

struct Options {
  ModelOptions model;
  SamplerOptions sampler;
  StopOptions stop;
  int threads = 0;                 // 0: every core. The result does not depend on it.
  std::vector<Estimator> compare;  // point estimators to run beside the posterior

  // For the Wishart likelihood: the sample size of each centred covariance, or one size for all.
  std::vector<double> sample_sizes;

  // Draws beyond this limit are kept in the temporary folder. The result does not depend on it.
  Index memory_mib = 256;

  RobustOptions robust;

  // Internal, and may change: whether the matrices that the user gave were complex.
  bool complex_data = false;
};

}  // namespace bayesjd

// The Gibbs sampler of the non-orthogonal model.
#pragma once

#include "bayesjd/samplers/mixing.hpp"

namespace bayesjd::internal {

// The blocks are public so that each can be tested alone. A pass runs them in their order here.
class MixingChain {
 public:
  MixingChain(const MixingProblem& problem, Index components);

  void load(const MixingState& state);

  // With each filter at unit length.
  MixingState save() const;

  // The scale of every source, given its filter and its varying variances.
  void draw_levels(Rng& rng);

  void draw_variances(Rng& rng, double strength);
  void draw_pairs(Rng& rng, double strength);

  const Unmixing& unmixing() const { return unmixing_; }
  const Array& levels() const { return levels_; }
  const Matrix& variances() const { return variances_; }  // K x N, whole after `draw_levels`

 private:
  const MixingProblem& problem_;
  Index components_;
  Unmixing unmixing_;
  Array shapes_;  // of the variances' conditionals
  Array levels_;
  Matrix variances_;
  Rows weights_;
};

// How strongly to over-relax, and how many passes make one sweep. Strong over-relaxation pays only
// where a plain Gibbs sampler crawls, and its draws are then worth keeping only every few passes.
struct Relaxation {
  // From the least curvature of the log posterior, relative to that of the conditionals.
  explicit Relaxation(double least_curvature);

  // For one pass. Now and then it is 0, which frees a value that Metropolis tests hold in a tail.
  double draw_strength(Rng& rng) const;

  double strength;
  int passes;
};

}  // namespace bayesjd::internal

// The Gibbs sampler of the non-orthogonal model.
#pragma once

#include "bayesjd/samplers/mixing/problem.hpp"

namespace bayesjd::internal {

// The blocks are public so that each can be tested alone. A pass runs them in their order here.
template <typename Real>
class MixingChainOf {
 public:
  MixingChainOf(const MixingProblem& problem, Index components);

  void load(const MixingState& state);

  // With each filter at unit length.
  MixingState save() const;

  // The scale of every source, given its filter and its varying variances.
  void draw_levels(Rng& rng);

  void draw_variances(Rng& rng, double strength);

  // Many steady sources are mixed with one another only in the first pass after `load`, and in
  // every 16th from there.
  void draw_pairs(Rng& rng, double strength);

  // `patterns` are those of the M filters. Many steady sources count as if they had just been drawn
  // anew within their span, for which the matrices' weighted mean must be the identity.
  double log_likelihood(const Matrix& patterns, Rng& rng) const;

  const UnmixingOf<Real>& unmixing() const { return unmixing_; }
  const Array& levels() const { return levels_; }
  const Matrix& variances() const { return variances_; }  // K x N, whole after `draw_levels`

 private:
  auto power(Index m) const { return unmixing_.entry(m, m).template cast<double>(); }

  const MixingProblem& problem_;
  Index components_;
  UnmixingOf<Real> unmixing_;
  double log_volume_ = 0;  // of the filters
  Index passes_ = 0;       // since `load`
  Array shapes_;           // of the variances' conditionals
  Array levels_;
  Matrix variances_;
  Rows weights_;
};

using MixingChain = MixingChainOf<double>;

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

// The Gibbs sampler of the non-orthogonal model.
#pragma once

#include "bayesjd/samplers/mixing/problem.hpp"

namespace bayesjd::internal {

// The Gibbs blocks are public so that each can be tested alone. A pass runs them in this order.
template <typename Real>
class MixingChainOf {
 public:
  MixingChainOf(const MixingProblem& problem, Index components);

  void load(const MixingState& state);

  // Returns the state with each filter scaled to unit length.
  MixingState save() const;

  // Draws each source's level (see samplers/mixing/problem.hpp), given its filter and variances.
  void draw_levels(Rng& rng);

  void draw_variances(Rng& rng, double strength);

  // If `has_many_steady` holds, pairs of steady sources are updated only in the first pass after
  // `load`, and in every 16th pass from then on.
  void draw_pairs(Rng& rng, double strength);

  // `patterns` belong to the M filters. If `has_many_steady` holds, the steady sources' term is
  // drawn from its exact conditional, which requires the matrices' weighted mean to be I.
  double log_likelihood(const Matrix& patterns, const Matrix& powers, Rng& rng) const;

  const UnmixingOf<Real>& unmixing() const { return unmixing_; }
  Matrix powers() const { return unmixing_.diagonals().template cast<double>(); }  // K x N
  const Array& levels() const { return levels_; }
  Matrix variances() const {
    return precisions_.cwiseInverse();
  }  // K x N, complete after `draw_levels`

 private:
  auto power(Index m) const { return unmixing_.entry(m, m).template cast<double>(); }

  const MixingProblem& problem_;
  Index components_;
  UnmixingOf<Real> unmixing_;
  double log_volume_ = 0;  // log |det W|
  Index passes_ = 0;       // since `load`
  Array shapes_;           // of the variances' conditionals
  Array levels_;
  Matrix precisions_;  // the inverse variances, which is how every update uses them
  Rows weights_;
};

using MixingChain = MixingChainOf<double>;

// How strongly to over-relax, and how many passes make one sweep. Strong over-relaxation helps only
// where plain Gibbs sampling mixes slowly, and then only every few passes need to be recorded.
struct Relaxation {
  // `least_curvature` is the log posterior's lowest curvature, relative to the conditionals'.
  explicit Relaxation(double least_curvature);

  // Returns one pass's strength. It is sometimes 0, so that a chain cannot get stuck in a tail.
  double draw_strength(Rng& rng) const;

  double strength;
  int passes;
};

}  // namespace bayesjd::internal

// One Markov chain of the oblique model. It has three moves of B, which suit different posteriors.
#pragma once

#include "bayesjd/samplers/oblique/chart.hpp"

namespace bayesjd::internal {

// What tunes a chain. It is fixed once the warm-up is over.
struct Tuning {
  State anchor;         // the mode that the chain started from
  double stride = 0.5;  // the length of a Hamiltonian step, where 1 is a posterior sd
};

// Moves all columns at once, with the eigenvalues integrated out, and returns the probability that
// it had of doing so. It copes with any correlation, if the posterior is nearly normal.
double move_basis(const NormalErrors& errors, const ObliqueChart& chart,
                  const Parameters& parameters, double stride, Regression& fit, Rng& rng);

// Draws the noise variances with the eigenvalues integrated out, and then all other parameters.
void draw_parameters(const NormalErrors& errors, const Regression& fit, Parameters& parameters,
                     Rng& rng);

// Moves each column in turn, given all else. It can reach the whole sphere.
void move_columns(const PackedData& data, State& state, Rng& rng);

class ObliqueChain {
 public:
  // The errors must outlive the chain.
  ObliqueChain(const NormalErrors& errors, State start, Tuning tuning);

  // Returns the log-likelihood of the new state. `adapts` lets the stride change.
  double sweep(Rng& rng, bool adapts);

  State state;
  Tuning tuning;

 private:
  const NormalErrors& errors_;
  std::optional<ObliqueChart> chart_;
  std::vector<std::pair<Index, Index>> pairs_;  // those with similar eigenvalues at the anchor
};

}  // namespace bayesjd::internal

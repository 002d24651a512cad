// The log marginal likelihood by bridge sampling (Meng and Wong 1996), between a posterior and a
// normal distribution fitted to it.
#pragma once

#include "bayesjd/core/linear_algebra.hpp"
#include "bayesjd/core/random.hpp"

namespace bayesjd::internal {

// A normal with independent blocks. Means and correlations are shrunk to offset sampling noise.
class NormalProposal {
 public:
  // `points` has one draw in each row, and `blocks` gives the sizes of consecutive blocks.
  NormalProposal(const Matrix& points, const std::vector<Index>& blocks);

  Vector draw(Rng& rng) const;
  double log_density(const Vector& point) const;

 private:
  Vector mean_;
  Vector sd_;
  std::vector<Spectrum> correlations_;
  double log_constant_;
};

struct BridgeEstimate {
  double log_evidence;
  double standard_error;
};

// Takes log(target / proposal) at the posterior draws, with one column for each chain, and at draws
// from the proposal.
BridgeEstimate bridge(const Matrix& at_posterior, const Matrix& at_proposal);

}  // namespace bayesjd::internal

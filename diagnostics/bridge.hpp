// The log marginal likelihood by bridge sampling (Meng and Wong 1996), between a posterior and a
// normal distribution fitted to it.
#pragma once

#include "bayesjd/core/random.hpp"
#include "bayesjd/core/symmetric_eigen.hpp"

namespace bayesjd::internal {

// Independent between blocks. Means and correlations are shrunk by as much as noise explains.
class NormalProposal {
 public:
  // One point a row.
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

// From log(target / proposal) at posterior draws, one chain a column, and at the proposal's draws.
BridgeEstimate bridge(const Matrix& at_posterior, const Matrix& at_proposal);

}  // namespace bayesjd::internal

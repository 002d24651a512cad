// The log marginal likelihood by bridge sampling (Meng and Wong 1996), between the posterior of B
// and a normal distribution fitted to it.
#pragma once

#include "bayesjd/core/linear_algebra.hpp"
#include "bayesjd/core/symmetric_eigen.hpp"
#include "bayesjd/diagnostics/chart.hpp"
#include "bayesjd/samplers/family.hpp"

namespace bayesjd::internal {

// The unnormalised posterior density of a point: the chart's coordinates, and then the family's
// scale if it has one. It integrates to the evidence. An instance serves one thread.
class EvidenceTarget {
 public:
  EvidenceTarget(const Family& family, const State& mode);

  // The lengths of the runs of coordinates that may be strongly correlated.
  std::vector<Index> blocks() const;

  // Of an aligned draw. The noise variances are in the units of the packed data.
  Vector point_of(const Matrix& basis, const Array& noise_variance, Rng& rng) const;

  double log_density(const Vector& point);

 private:
  const Family& family_;
  Index components_;
  Chart chart_;
  std::unique_ptr<Marginal> marginal_;
  Frame frame_;
  Statistics statistics_;
};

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

// The posterior of the non-orthogonal model in unconstrained coordinates, for bridge sampling.
#pragma once

#include "bayesjd/engine/model.hpp"
#include "bayesjd/samplers/mixing/problem.hpp"

namespace bayesjd::internal {

// The variances and the steady sources are integrated out exactly, which leaves the M filters. Each
// is exp(s) times the sum of the mode's filter and some amount of each other filter of the mode.
// The coordinates are s and those amounts. The density is zero where alignment would reorder the
// filters. Elsewhere it is multiplied by the number of their orders, and by the measure of their
// signs or phases.
class MixingDensity final : public EvidenceTarget {
 public:
  MixingDensity(const MixingSetup& setup, const Schema& schema, const MixingState& mode);

  std::vector<Index> blocks() const override;
  Vector point_of(const double* record, Rng& rng) const override;
  double log_density(const Vector& point) override;

 private:
  struct Entry {
    Index row;
    Index column;
  };

  const MixingSetup& setup_;
  const Schema& schema_;
  const MixingProblem& problem_ = setup_.problem;
  const Algebra& algebra_ = problem_.data.algebra;
  Index components_;
  Matrix mode_;  // N x N filters, of which the first M are scaled to a level of 1
  Matrix mode_inverse_;
  std::vector<Entry> entries_;  // each coordinate's position among the N x M amounts
  double constant_;
};

// As `FitModels::pointwise`. The sources' levels and the steady sources' covariance are drawn.
Array mixing_pointwise(const MixingSetup& setup, const Schema& schema, const double* draw,
                       Rng& rng);

}  // namespace bayesjd::internal

// One level of the hierarchy as a candidate for the engine.
#pragma once

#include "bayesjd/diagnostics/convention.hpp"
#include "bayesjd/samplers/partial/level.hpp"

namespace bayesjd::internal {

// All that the levels have in common. Each brings its own chains and its own evidence.
class LevelModel : public Model, public EvidenceSource {
 public:
  // `frame` is at the level's mode, unless the level is pooled. The groups must outlive the model.
  LevelModel(const Groups& data, const Level& which, const Matrix& frame, Order order);

  const Mode* known_mode() const override { return &mode_; }
  Mode climb(const Arrays& state) const override;
  Mode polished(const Mode& rough) const override;
  Vector record_of(const Mode& mode) const override;
  void derive(double* record) const override;
  bool accepts(const Arrays& state) const override { return has_shapes_of(mode_.state, state); }
  const EvidenceSource* evidence_source() const override { return this; }

  // These compare the level with unrelated matrices. The first two are NaN if one is singular.
  double bic(double log_likelihood) const override;
  double statistic(double log_likelihood) const;
  Index freedom() const { return level.freedom(groups.observed.size(), groups.observed.count()); }

  // The approximate share of the posterior that agrees with the mode on which vectors are common.
  virtual double share_of(const Mode& /*mode*/) const { return 1; }

  // Returns the record of a fit to these covariances.
  Vector record_for(const Covariances& covariances, const LevelState& fit) const;

  const Groups& groups;
  const Level level;

 private:
  Mode mode_from(const Matrix& frame, double least_gain) const;

  Order order_;
  Field strength_ = schema().field("strength");
  double unrelated_ = 0;  // the greatest log-likelihood of unrelated matrices
  Mode mode_;
};

}  // namespace bayesjd::internal

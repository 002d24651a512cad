#include "bayesjd/samplers/partial/pooled_level.hpp"

#include "bayesjd/core/linear_algebra.hpp"
#include "bayesjd/diagnostics/tails.hpp"
#include "bayesjd/samplers/partial/variances.hpp"

namespace bayesjd::internal {
namespace {

// Returns the groups' factors, up to a common multiple.
Array factors_of(const Matrix& eigenvalues) {
  const Array traces = eigenvalues.rowwise().sum();
  return traces[0] / traces;
}

class PooledChain final : public ChainKernel {
 public:
  explicit PooledChain(const LevelModel& model) : model_(model) {}

  void load(const Arrays& state) override { state_ = LevelState::unpack(state); }

  void sweep(Rng& rng, double* record) override {
    const Covariances& observed = model_.groups.observed;
    const Array factors = model_.level.structure == Structure::equal
                              ? Array::Ones(observed.count())
                              : step_factors(observed, factors_of(state_.eigenvalues), rng);
    const Spectrum shared = symmetric_eigen(draw_shared(observed, factors, rng));
    state_ = {shared.vectors, factors.inverse().matrix() * shared.values.transpose()};
    if (record != nullptr) record_state(model_.schema(), observed, state_, {}, record);
  }

  Arrays save() const override { return state_.pack(); }

 private:
  const LevelModel& model_;
  LevelState state_;
};

// The coordinates are Helmert's orthonormal contrasts of the log factors. Equal groups have none.
class PooledTarget final : public EvidenceTarget {
 public:
  explicit PooledTarget(const LevelModel& model)
      : model_(model),
        count_(model.groups.observed.count()),
        contrasts_(model.level.structure == Structure::equal ? 0 : count_ - 1) {}

  std::vector<Index> blocks() const override { return std::vector<Index>(contrasts_, 1); }

  Vector point_of(const double* record, Rng& /*rng*/) const override {
    const Array logs = factors_of(model_.schema().eigenvalues().in(record)).log();
    Vector point(contrasts_);
    for (Index n = 1; n <= contrasts_; ++n)
      point[n - 1] = (logs[n] - logs.head(n).mean()) * length(n);
    return point;
  }

  double log_density(const Vector& point) override {
    Array logs = Array::Zero(count_);
    for (Index n = 1; n <= contrasts_; ++n)
      logs[n] = logs.head(n).mean() + point[n - 1] / length(n);
    const Array factors = (logs - logs.maxCoeff()).exp();
    const double marginal = log_pooled_marginal(model_.groups.observed, factors);
    if (contrasts_ == 0) return marginal;
    // The factors' shares of their sum are Dirichlet, and this is their density in the contrasts.
    const auto count = static_cast<double>(count_);
    return marginal + log_gamma(count * factor_prior) - count * log_gamma(factor_prior) +
           factor_prior * (factors / factors.sum()).log().sum() + std::log(count) / 2;
  }

 private:
  static double length(Index contrast) {
    return std::sqrt(static_cast<double>(contrast) / static_cast<double>(contrast + 1));
  }

  const LevelModel& model_;
  Index count_;
  Index contrasts_;
};

class PooledLevel final : public LevelModel {
 public:
  using LevelModel::LevelModel;

  Arrays start(const Arrays& /*common*/) const override { return known_mode()->state; }

  std::unique_ptr<ChainKernel> kernel() const override {
    return std::make_unique<PooledChain>(*this);
  }

  std::unique_ptr<EvidenceTarget> evidence_target(const Mode& /*mode*/) const override {
    return std::make_unique<PooledTarget>(*this);
  }
};

}  // namespace

std::unique_ptr<LevelModel> make_pooled_level(const Groups& groups, Structure structure,
                                              Order order) {
  return std::make_unique<PooledLevel>(groups, Level{structure, groups.observed.size()}, Matrix(),
                                       order);
}

}  // namespace bayesjd::internal

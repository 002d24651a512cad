#include "bayesjd/samplers/partial/sharing_level.hpp"

#include <mutex>

#include "bayesjd/core/algebra.hpp"
#include "bayesjd/samplers/partial/atlas.hpp"
#include "bayesjd/samplers/partial/turns.hpp"
#include "bayesjd/samplers/partial/variances.hpp"

namespace bayesjd::internal {
namespace {

// The frame moves with all variances integrated out, and they are then drawn afresh.
class SharingChain final : public ChainKernel {
 public:
  SharingChain(const LevelModel& model, const Atlas& atlas)
      : model_(model),
        atlas_(atlas),
        marginal_(marginal_likelihood(model.groups, model.level.common)) {}

  void load(const Arrays& state) override {
    state_ = LevelState::unpack(state);
    real_numbers.orthonormalise(state_.frame);
  }

  void sweep(Rng& rng, double* record) override {
    turn_pairs(marginal_, state_.frame, &rng);
    turn_columns(marginal_, state_.frame, &rng);
    atlas_.jump(marginal_, state_.frame, rng);
    state_.eigenvalues = draw_eigenvalues(marginal_, state_.frame, rng);
    if (record != nullptr)
      record_state(model_.schema(), model_.groups.observed, state_,
                   draw_rests(marginal_, state_.frame, rng), record);
  }

  Arrays save() const override { return state_.pack(); }

 private:
  const LevelModel& model_;
  const Atlas& atlas_;
  FrameDensity marginal_;
  LevelState state_;
};

class SharingTarget final : public EvidenceTarget {
 public:
  SharingTarget(const LevelModel& model, const Atlas& atlas)
      : basis_(model.schema().basis()),
        atlas_(atlas),
        marginal_(marginal_likelihood(model.groups, model.level.common)) {}

  std::vector<Index> blocks() const override {
    std::vector<Index> sizes;
    for (Index m = 1; m <= basis_.columns && m < basis_.rows; ++m) sizes.push_back(basis_.rows - m);
    return sizes;
  }

  Vector point_of(const double* record, Rng& /*rng*/) const override {
    return atlas_.coordinates(basis_.in(record));
  }

  double log_density(const Vector& point) override { return atlas_.log_density(marginal_, point); }

 private:
  const Field& basis_;
  const Atlas& atlas_;
  FrameDensity marginal_;
};

class SharingLevel final : public LevelModel {
 public:
  SharingLevel(const Groups& data, const SharedFrame& best, Order order)
      : LevelModel(data, Level::sharing(best.common, data.observed.size()), best.frame, order),
        best_(best) {}

  // Chains start at different modes, if there are several, so that R-hat shows whether they mix.
  Arrays start(const Arrays& common) const override {
    const Matrix& frame = atlas().nearest_mode(common.at("basis").leftCols(level.common));
    return LevelState{frame, variances_along(groups.regular.matrices, frame, level.common)}.pack();
  }

  std::unique_ptr<ChainKernel> kernel() const override {
    return std::make_unique<SharingChain>(*this, atlas());
  }

  std::unique_ptr<EvidenceTarget> evidence_target(const Mode& /*mode*/) const override {
    return std::make_unique<SharingTarget>(*this, atlas());
  }

  double share_of(const Mode& mode) const override {
    return atlas().share_of(LevelState::unpack(mode.state).frame.leftCols(level.common));
  }

 private:
  // It is made on first use, since BIC samples only one level.
  const Atlas& atlas() const {
    const std::lock_guard lock(mutex_);
    return atlas_ ? *atlas_ : atlas_.emplace(groups, best_);
  }

  SharedFrame best_;
  mutable std::mutex mutex_;
  mutable std::optional<Atlas> atlas_;
};

}  // namespace

std::unique_ptr<LevelModel> make_sharing_level(const Groups& groups, const SharedFrame& best,
                                               Order order) {
  return std::make_unique<SharingLevel>(groups, best, order);
}

}  // namespace bayesjd::internal

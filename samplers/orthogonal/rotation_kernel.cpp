#include "bayesjd/samplers/orthogonal/rotation_kernel.hpp"

#include "bayesjd/core/platform/activity.hpp"

namespace bayesjd::internal {
namespace {

class RotationKernel final : public Kernel {
 public:
  RotationKernel(const Family& family, Index components)
      : family_(family),
        statistics_(family.data().count, components),
        weights_(family.data().count, components) {}

  void load(const State& state) override {
    parameters_ = state.parameters;
    if (gains_from_floats(family_.data()) && family_.tolerates_floats(parameters_)) {
      load_frame(state.basis, of_floats_);
      of_doubles_.reset();
    } else {
      load_frame(state.basis, of_doubles_);
      of_floats_.reset();
    }
  }

  void sweep(Rng& rng, const DrawSlot& slot) override {
    of_floats_ ? sweep_frame(*of_floats_, rng, slot) : sweep_frame(*of_doubles_, rng, slot);
  }

  void save(State& state) const override {
    state.basis = of_floats_ ? of_floats_->basis() : of_doubles_->basis();
    state.parameters = parameters_;
  }

 private:
  template <typename Real>
  void load_frame(const Matrix& basis, std::unique_ptr<FrameOf<Real>>& frame) const {
    if (!frame) frame = std::make_unique<FrameOf<Real>>(family_.data());
    frame->reset(basis);
  }

  template <typename Real>
  void sweep_frame(FrameOf<Real>& frame, Rng& rng, const DrawSlot& slot) {
    family_.observe(frame, statistics_);
    {
      const ActivityTimer timer(Activity::random_draws);
      family_.draw(statistics_, parameters_, rng);
    }
    // The draw is recorded now, since rotations within B leave the eigenvalues out of date.
    record_draw(family_, frame.basis(), statistics_, parameters_, slot);
    family_.weigh(parameters_, weights_);
    frame.rotate_all(weights_, &rng);
  }

  const Family& family_;
  std::unique_ptr<FrameOf<float>> of_floats_;  // one of these two is in use
  std::unique_ptr<FrameOf<double>> of_doubles_;
  Statistics statistics_;
  FrameWeights weights_;
  Parameters parameters_;
};

}  // namespace

std::unique_ptr<Kernel> make_rotation_kernel(const Family& family, Index components) {
  return std::make_unique<RotationKernel>(family, components);
}

}  // namespace bayesjd::internal

#include "bayesjd/samplers/rotation_kernel.hpp"

#include "bayesjd/core/activity.hpp"

namespace bayesjd::internal {
namespace {

class RotationKernel final : public Kernel {
 public:
  RotationKernel(const Family& family, Index components)
      : family_(family),
        frame_(family.data()),
        statistics_(family.data().count, components),
        weights_(family.data().count, components) {}

  void load(const State& state) override {
    frame_.reset(state.basis);
    parameters_ = state.parameters;
  }

  void sweep(Rng& rng, const DrawSlot& slot) override {
    family_.observe(frame_, statistics_);
    {
      const ActivityTimer timer(Activity::random_draws);
      family_.draw(statistics_, parameters_, rng);
    }
    // Recorded here, since the rotations within B integrate the eigenvalues out.
    record_draw(family_, frame_.basis(), statistics_, parameters_, slot);
    family_.weigh(parameters_, weights_);
    frame_.rotate_all(weights_, &rng);
  }

  void save(State& state) const override {
    state.basis = frame_.basis();
    state.parameters = parameters_;
  }

 private:
  const Family& family_;
  Frame frame_;
  Statistics statistics_;
  FrameWeights weights_;
  Parameters parameters_;
};

}  // namespace

std::unique_ptr<Kernel> make_rotation_kernel(const Family& family, Index components) {
  return std::make_unique<RotationKernel>(family, components);
}

}  // namespace bayesjd::internal

#include "bayesjd/samplers/orthogonal/rotation_kernel.hpp"

#include "bayesjd/core/platform/activity.hpp"

namespace bayesjd::internal {
namespace {

class RotationKernel final : public ChainKernel {
 public:
  RotationKernel(const Family& family, const Schema& schema)
      : family_(family),
        schema_(schema),
        statistics_(family.data().count, schema.components()),
        weights_(family.data().count, schema.components()) {}

  void load(const Arrays& arrays) override {
    const State state = unpack_state(arrays);
    parameters_ = state.parameters;
    if (gains_from_floats(family_.data()) && family_.tolerates_floats(parameters_)) {
      load_frame(state.basis, of_floats_);
      of_doubles_.reset();
    } else {
      load_frame(state.basis, of_doubles_);
      of_floats_.reset();
    }
  }

  void sweep(Rng& rng, double* record) override {
    of_floats_ ? sweep_frame(*of_floats_, rng, record) : sweep_frame(*of_doubles_, rng, record);
  }

  Arrays save() const override {
    return pack_state({of_floats_ ? of_floats_->basis() : of_doubles_->basis(), parameters_});
  }

 private:
  template <typename Real>
  void load_frame(const Matrix& basis, std::unique_ptr<FrameOf<Real>>& frame) const {
    if (!frame) frame = std::make_unique<FrameOf<Real>>(family_.data());
    frame->reset(basis);
  }

  template <typename Real>
  void sweep_frame(FrameOf<Real>& frame, Rng& rng, double* record) {
    family_.observe(frame, statistics_);
    {
      const ActivityTimer timer(Activity::random_draws);
      family_.draw(statistics_, parameters_, rng);
    }
    // The draw is recorded now, since rotations within B leave the eigenvalues out of date.
    if (record)
      record_draw(family_, schema_, frame.basis(), parameters_,
                  family_.log_likelihood(statistics_, parameters_), record);
    family_.weigh(parameters_, weights_);
    frame.rotate_all(weights_, &rng);
  }

  const Family& family_;
  const Schema& schema_;
  std::unique_ptr<FrameOf<float>> of_floats_;  // one of these two is in use
  std::unique_ptr<FrameOf<double>> of_doubles_;
  Statistics statistics_;
  FrameWeights weights_;
  Parameters parameters_;
};

}  // namespace

std::unique_ptr<ChainKernel> make_rotation_kernel(const Family& family, const Schema& schema) {
  return std::make_unique<RotationKernel>(family, schema);
}

}  // namespace bayesjd::internal

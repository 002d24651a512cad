// A Gibbs kernel: a pure step from (state, random stream) to state.
#pragma once

#include <memory>

#include "bayesjd/samplers/orthogonal/family.hpp"

namespace bayesjd::internal {

// Where to write one draw, row-major and in the data's units. Null pointers discard the draw.
struct DrawSlot {
  double* basis = nullptr;           // N x M
  double* eigenvalues = nullptr;     // K x M
  double* noise_variance = nullptr;  // K; left alone if the model has none
  double* log_likelihood = nullptr;
};

// A kernel runs one chain at a time. `State` must hold all that is needed to continue the chain.
class Kernel {
 public:
  virtual ~Kernel() = default;

  virtual void load(const State& state) = 0;
  virtual void sweep(Rng& rng, const DrawSlot& slot) = 0;
  virtual void save(State& state) const = 0;
};

void record_draw(const Family& family, const Eigen::Ref<const Matrix>& basis,
                 const Statistics& statistics, const Parameters& parameters, const DrawSlot& slot);

}  // namespace bayesjd::internal

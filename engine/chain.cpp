#include "bayesjd/engine/chain.hpp"

#include <cmath>

#include "bayesjd/core/interrupt.hpp"
#include "bayesjd/core/message.hpp"
#include "bayesjd/samplers/kernel.hpp"
#include "bayesjd/samplers/paper_kernel.hpp"
#include "bayesjd/samplers/rotation_kernel.hpp"
#include "bayesjd/samplers/search.hpp"

namespace bayesjd::internal {
namespace {

// Sweeps between two reloads of the kernel, which clear the rounding of its rotations.
constexpr Index refresh_period = 128;

bool is_paper(const Task& task) {
  return task.options.sampler.kernel == KernelKind::paper;
}

DrawSlot slot_in(const RecordLayout& layout, double* record) {
  return {record + layout.basis.first, record + layout.eigenvalues.first,
          record + layout.noise_variance.first, record + layout.log_likelihood.first};
}

}  // namespace

Matrix starting_basis(const Task& task, Index chain) {
  Rng rng({.seed = task.options.sampler.seed, .chain = chain, .purpose = Purpose::start});
  const Matrix basis = random_basis(task.family.data().size, rng);
  return is_paper(task) ? basis : diagonalise_frame(task.family.data(), basis);
}

Chain start_chain(const Task& task, Index chain, const Matrix& basis, Index components) {
  return {chain, 0, (is_paper(task) ? state_at : search_start)(task.family, basis, components)};
}

Index warmup_sweeps(const Task& task) {
  // The search has already brought the rotation kernel to the mode.
  return task.options.sampler.warmup.value_or(is_paper(task) ? 1000 : 32);
}

void advance(const Task& task, Chain& chain, Index warmup, DrawStore& store, Index first_draw) {
  const Index components = chain.state.components();
  const auto kernel = is_paper(task)
                          ? make_paper_kernel(task.family, components, task.options.sampler.bingham)
                          : make_rotation_kernel(task.family, components);
  kernel->load(chain.state);
  for (Index draw = first_draw - warmup; draw < store.draws(); ++draw) {
    poll_interrupt();
    Rng rng({task.options.sampler.seed, components, chain.index, chain.sweeps, Purpose::sweep});
    const DrawSlot slot =
        draw < first_draw ? DrawSlot() : slot_in(store.layout(), store.record(chain.index, draw));
    kernel->sweep(rng, slot);
    if (slot.log_likelihood && !std::isfinite(*slot.log_likelihood)) {
      refuse("the log-likelihood left the range of floating point at M = ", components,
             "; use model.prior values nearer the defaults");
    }
    if (++chain.sweeps % refresh_period == 0) {
      kernel->save(chain.state);
      kernel->load(chain.state);
    }
  }
  kernel->save(chain.state);
}

}  // namespace bayesjd::internal

#include "bayesjd/engine/chain.hpp"

#include <cmath>

#include "bayesjd/core/platform/interrupt.hpp"

namespace bayesjd::internal {

Arrays common_start(const ModelSet& models, std::uint64_t seed, Index chain) {
  if (models.given_start) return *models.given_start;
  Rng rng({.seed = seed, .chain = chain, .purpose = Purpose::start});
  return models.common_start(rng);
}

void advance(const Model& model, std::uint64_t seed, Chain& chain, Index warmup, DrawStore& store,
             Index first_draw) {
  constexpr Index sweeps_between_reloads = 128;
  const auto kernel = model.kernel();
  kernel->load(chain.state);
  for (Index draw = first_draw - warmup; draw < store.draws(); ++draw) {
    poll_interrupt();
    Rng rng({seed, model.candidate.key, chain.index, chain.sweeps, Purpose::sweep});
    double* record = draw < first_draw ? nullptr : store.record(chain.index, draw);
    kernel->sweep(rng, record);
    if (record && !std::isfinite(record[Schema::log_likelihood])) throw Unfittable();
    const bool goes_on = draw + 1 < store.draws();  // otherwise the next call reloads anyway
    if (++chain.sweeps % sweeps_between_reloads == 0 && goes_on) kernel->load(kernel->save());
  }
  chain.state = kernel->save();
}

}  // namespace bayesjd::internal

// Starts a chain and runs its sweeps. Each sweep has its own random stream.
#pragma once

#include "bayesjd/engine/model.hpp"
#include "bayesjd/engine/storage/draw_store.hpp"

namespace bayesjd::internal {

// Returns the part of a chain's starting state that all candidates share.
Arrays common_start(const ModelSet& models, std::uint64_t seed, Index chain);

// Makes `warmup` sweeps that are discarded, then fills the chain's records from `first_draw` on.
void advance(const Model& model, std::uint64_t seed, Chain& chain, Index warmup, DrawStore& store,
             Index first_draw);

}  // namespace bayesjd::internal

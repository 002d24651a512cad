// Starts a chain and moves it on. Each sweep has a random stream of its own.
#pragma once

#include "bayesjd/engine/model.hpp"
#include "bayesjd/engine/storage/draw_store.hpp"

namespace bayesjd::internal {

// The part of that chain's start which serves every candidate.
Arrays common_start(const ModelSet& models, std::uint64_t seed, Index chain);

// Makes `warmup` sweeps that are discarded, then fills the chain's records from `first_draw` on.
void advance(const Model& model, std::uint64_t seed, Chain& chain, Index warmup, DrawStore& store,
             Index first_draw);

}  // namespace bayesjd::internal

// One Markov chain of one model. Between calls it is only a state and a sweep number.
#pragma once

#include "bayesjd/engine/model.hpp"

namespace bayesjd::internal {

struct Chain {
  Index index = 0;
  Index sweeps = 0;
  Arrays state;
};

// The part of that chain's start which serves every M.
Arrays common_start(const ModelSet& models, std::uint64_t seed, Index chain);

// Makes `warmup` sweeps that are discarded, then fills the chain's records from `first_draw` on.
void advance(const Model& model, std::uint64_t seed, Chain& chain, Index warmup, DrawStore& store,
             Index first_draw);

}  // namespace bayesjd::internal

// One Markov chain of one model. Between calls it is only a state and a sweep number.
#pragma once

#include "bayesjd/engine/draw_store.hpp"
#include "bayesjd/engine/task.hpp"

namespace bayesjd::internal {

struct Chain {
  Index index = 0;
  Index sweeps = 0;
  State state;
};

// A chain's own random frame, prepared as its kernel wants it. It serves every M.
Matrix starting_basis(const Task& task, Index chain);

Chain start_chain(const Task& task, Index chain, const Matrix& basis, Index components);

Index warmup_sweeps(const Task& task);

// Makes `warmup` sweeps that are discarded, then fills the chain's records from `first_draw` on.
void advance(const Task& task, Chain& chain, Index warmup, DrawStore& store, Index first_draw);

}  // namespace bayesjd::internal

// What all chains of all models of one fit share.
#pragma once

#include "bayesjd/engine/control.hpp"
#include "bayesjd/engine/model.hpp"

namespace bayesjd::internal {

class Checkpoint;

struct Task {
  const ModelSet& models;
  Index chains;
  std::uint64_t seed;
  std::optional<Index> warmup;  // sweeps; empty: automatic
  StopOptions stop;
  Selection selection;
  const Hooks& hooks;
  DrawBudget budget;
  Checkpoint* checkpoint;  // may be null

  bool by_evidence() const { return selection == Selection::evidence; }
};

}  // namespace bayesjd::internal

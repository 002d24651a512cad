// What all chains of all models of one fit share.
#pragma once

#include "bayesjd/engine/control.hpp"
#include "bayesjd/engine/model.hpp"
#include "bayesjd/engine/storage/draw_store.hpp"

namespace bayesjd::internal {

class Checkpoint;

// Receives a description of each slow step that reports no `Progress`. Any thread may call it.
using StepListener = std::function<void(const std::string&)>;

inline void ignore_step(const std::string& /*step*/) {}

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
  StepListener on_step = ignore_step;

  bool by_evidence() const { return selection == Selection::evidence; }
};

}  // namespace bayesjd::internal

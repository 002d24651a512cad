// What all chains of all models of one fit share.
#pragma once

#include "bayesjd/engine/draw_memory.hpp"
#include "bayesjd/engine/fit.hpp"
#include "bayesjd/samplers/convention.hpp"
#include "bayesjd/samplers/family.hpp"

namespace bayesjd::internal {

// How an analysis wants its components reported.
struct Presentation {
  Order order = Order::strength;
  Matrix embedding;  // unless empty, orthonormal columns that take B to a larger space
};

class Checkpoint;

// The files that a fit may use.
struct Workplace {
  Checkpoint* checkpoint = nullptr;
  std::string spill_folder;  // empty: the temporary folder
};

struct Task {
  const Family& family;
  const Options& options;
  const Hooks& hooks;
  Order order;
  DrawBudget budget;
  Checkpoint* checkpoint;  // may be null

  bool by_evidence() const { return options.model.selection == Selection::evidence; }
};

std::unique_ptr<Family> make_family(const Matrices& matrices, const PackedData& data,
                                    Likelihood likelihood, const Options& options);

// `fit` on the threads of the caller's arena, for callers that run many fits side by side.
Result fit_in_arena(const Matrices& matrices, const Options& options, const Hooks& hooks,
                    const Presentation& presentation = {}, const Workplace& workplace = {});

}  // namespace bayesjd::internal

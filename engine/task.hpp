// What all chains of all models of one fit share.
#pragma once

#include "bayesjd/engine/fit.hpp"
#include "bayesjd/samplers/convention.hpp"
#include "bayesjd/samplers/family.hpp"

namespace bayesjd::internal {

// How an analysis wants its components reported.
struct Presentation {
  Order order = Order::strength;
  Matrix embedding;  // unless empty, orthonormal columns that take B to a larger space
};

struct Task {
  const Family& family;
  const Options& options;
  const Hooks& hooks;
  Order order;

  void check_interrupt() const {
    if (hooks.interrupted && hooks.interrupted()) throw Interrupted();
  }
};

// `fit` on the threads of the caller's arena, for callers that run many fits side by side.
Result fit_in_arena(const Matrices& matrices, const Options& options, const Hooks& hooks,
                    const Presentation& presentation = {});

}  // namespace bayesjd::internal

// `fit` on the threads of the caller's arena, for callers that run many fits side by side.
#pragma once

#include "bayesjd/engine/task.hpp"
#include "bayesjd/fit/options.hpp"
#include "bayesjd/fit/result.hpp"
#include "bayesjd/samplers/convention.hpp"

namespace bayesjd::internal {

// How an analysis wants its components reported.
struct Presentation {
  Order order = Order::strength;
  Matrix embedding;  // unless empty, orthonormal columns that take B to a larger space
};

// The files that a fit may use.
struct Workplace {
  Checkpoint* checkpoint = nullptr;
  std::string spill_folder;  // empty: the temporary folder
};

Result fit_in_arena(const Matrices& matrices, const Options& options, const Hooks& hooks,
                    const Presentation& presentation = {}, const Workplace& workplace = {});

}  // namespace bayesjd::internal

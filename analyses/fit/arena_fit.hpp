// Runs `fit` in the caller's thread arena, for callers that run many fits side by side.
#pragma once

#include "bayesjd/analyses/fit/presentation.hpp"
#include "bayesjd/analyses/fit/result.hpp"
#include "bayesjd/engine/estimates.hpp"
#include "bayesjd/engine/task.hpp"
#include "bayesjd/samplers/options.hpp"

namespace bayesjd::internal {

// The files that a fit may use, and the callbacks that follow its progress.
struct Workplace {
  Checkpoint* checkpoint = nullptr;
  std::string spill_folder;  // empty: the temporary folder
  decltype(DrawBudget::before_growth) before_growth;
  StepListener on_step = ignore_step;
};

struct Fitted {
  Result result;
  Estimates own;  // of the quantities that only this model has
};

// The caller gives the verdict, since an analysis may still add checks of its own.
Fitted fit_in_arena(const Matrices& matrices, const Options& options, const Hooks& hooks,
                    Presentation presentation = {}, const Workplace& workplace = {});

}  // namespace bayesjd::internal

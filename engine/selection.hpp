// Runs the candidates that could win, stops those that clearly lose, and keeps the winner's draws.
#pragma once

#include "bayesjd/engine/model_result.hpp"
#include "bayesjd/engine/task.hpp"

namespace bayesjd::internal {

struct Selected {
  std::vector<ModelResult> models;
  std::vector<Mode> modes;  // of each model; some of those that were ruled out have no state
  const Model* winner;      // in the task's model set
  Mode mode;
  std::shared_ptr<const DrawStore> store;
};

Selected select_model(const Task& task);

}  // namespace bayesjd::internal

// Runs the candidate M that could win, ends those that have clearly lost, and keeps the winner's
// draws.
#pragma once

#include "bayesjd/engine/model_result.hpp"
#include "bayesjd/engine/task.hpp"

namespace bayesjd::internal {

struct Selected {
  std::vector<ModelResult> models;
  Mode mode;
  std::shared_ptr<const DrawStore> store;
};

// `candidates` rise.
Selected select_model(const Task& task, const std::vector<Index>& candidates);

}  // namespace bayesjd::internal

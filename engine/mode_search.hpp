// The search for a candidate's best mode. It uses no draws, so its result is the same whether or
// not chains follow.
#pragma once

#include "bayesjd/engine/mode_pool.hpp"
#include "bayesjd/engine/task.hpp"

namespace bayesjd::internal {

// Modes of any candidates, which show that this one can reach a log-likelihood of `promise`.
struct Hints {
  std::vector<const Mode*> modes;
  double promise = -HUGE_VAL;
};

struct Found {
  Mode best;                 // polished
  std::vector<Mode> firsts;  // the rough mode from each chain's own start
};

// `commons` are the chains' common starts, and `starts` are their first states in this model.
// The hints are used only if the search falls clearly short of them, so that a model's result
// seldom depends on which other candidates there are.
Found search_for_mode(const Task& task, const Model& model, const std::vector<Arrays>& commons,
                      const std::vector<Arrays>& starts, const Hints& hints);

}  // namespace bayesjd::internal

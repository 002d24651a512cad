// Compares the modes that different chains lead to.
#pragma once

#include "bayesjd/diagnostics/online.hpp"
#include "bayesjd/engine/model.hpp"

namespace bayesjd::internal {

struct Rivalry {
  Index best = 0;                // the chain with the best mode
  std::vector<Index> differing;  // its components, from 1, that another chain's mode does not share
  double gap = 0;                // in log posterior, to the best of those other modes
};

// The place of the first of the best.
Index best_of(const std::vector<Mode>& modes);

// Modes on one level ridge differ too, and chains roam such a ridge. So a mode counts only if it
// differs in a component whose chains lie `apart`; or, where that is empty, if it differs in
// height.
Rivalry compare_modes(const Model& model, const std::vector<Mode>& modes,
                      const std::vector<Index>& apart);

// The components, from 1, with an entry of B whose R-hat is over `rhat`.
std::vector<Index> components_apart(const Schema& schema, const Screen& seen, double rhat);

// Whether the round that ended with these draws was the first to reach 1,024, 2,048 and so on.
bool is_late_look(Index draws);

// Of two rising lists.
std::vector<Index> united(const std::vector<Index>& one, const std::vector<Index>& other);

}  // namespace bayesjd::internal

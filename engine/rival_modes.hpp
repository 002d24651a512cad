// Compares the modes that different chains have found.
#pragma once

#include "bayesjd/diagnostics/online.hpp"
#include "bayesjd/engine/model.hpp"

namespace bayesjd::internal {

struct Rivalry {
  Index best = 0;                // the chain with the best mode
  std::vector<Index> differing;  // its components, counted from 1, that differ in another mode
  double gap = 0;                // its lead in log posterior over the best differing mode
};

// Returns the index of the best mode, or of the first if several tie.
Index best_of(const std::vector<Mode>& modes);

// Points on one flat ridge of the posterior differ too, yet chains move freely along it. So a mode
// counts as a rival only if it differs in one of the components `apart`, on which the chains
// disagree. If that list is empty, it must differ in some component and in log posterior.
Rivalry compare_modes(const Model& model, const std::vector<Mode>& modes,
                      const std::vector<Index>& apart);

// Returns the components, counted from 1, that have an entry of B with an R-hat over `rhat`.
std::vector<Index> components_apart(const Schema& schema, const Screen& seen, double rhat);

// Whether the round that ended at `draws` was the first to reach 1,024, or 2,048, and so on.
bool is_late_look(Index draws);

// Returns the union of two sorted lists.
std::vector<Index> united(const std::vector<Index>& one, const std::vector<Index>& other);

}  // namespace bayesjd::internal

// Ways from a state of the oblique model to one with another M.
#pragma once

#include "bayesjd/samplers/oblique/regression.hpp"

namespace bayesjd::internal {

// The columns in the order in which they can best be spared, with the others held as they are.
struct Elimination {
  std::vector<Index> order;  // the least needed first
  Matrix losses;             // K x M: what each, in that order, adds to the squared errors
};
Elimination eliminate(const NormalErrors& errors, const State& state);

// Returns B without its least needed columns, or with new ones where the residuals are largest.
Matrix resized_basis(const NormalErrors& errors, const State& state, Index components);

}  // namespace bayesjd::internal

// What the checks of a fit need to know of its model.
#pragma once

#include <functional>

#include "bayesjd/samplers/common/congruence.hpp"

namespace bayesjd::internal {

// The matrices in a basis of all N directions, of which the first M are the components.
struct Diagonalised {
  const Congruence& matrices;
  Index components;

  // These return, for each k, the model's mean of T_k[j,j] and the inverse variance of T_k[i,j].
  std::function<Array(Index j)> expected;
  std::function<Array(Index i, Index j)> precision;
};

}  // namespace bayesjd::internal

// The order and signs in which components are reported.
#pragma once

#include "bayesjd/core/algebra.hpp"

namespace bayesjd::internal {

enum class Order {
  strength,  // by falling sum of squared eigenvalues
  contrast,  // by falling ratio of their arithmetic to their geometric mean: most discriminative
             // first
  variance,  // by falling squared length of the columns
};

std::vector<Index> component_order(const Matrix& basis, const Matrix& eigenvalues, Order by);

// Sorts the components, and makes the largest entry of each column real and positive. If `basis`
// has more columns than `eigenvalues`, the extra ones are left unchanged.
void apply_convention(Matrix& basis, Matrix& eigenvalues, Order by = Order::strength,
                      const Algebra& algebra = real_numbers);

}  // namespace bayesjd::internal

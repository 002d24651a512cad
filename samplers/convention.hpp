// The order and signs in which components are reported.
#pragma once

#include <vector>

#include "bayesjd/core/types.hpp"

namespace bayesjd::internal {

// Sorts the components by falling sum of squared eigenvalues, and makes the largest entry of each
// column positive. Columns of `basis` beyond those of `eigenvalues` stay.
void apply_convention(Matrix& basis, Matrix& eigenvalues);

// The indices of `keys` from the largest key to the smallest; ties keep their order.
std::vector<Index> falling_order(const Vector& keys);

// +1 or -1: the sign of the entry that is largest in size.
double leading_sign(const Eigen::Ref<const Vector>& column);

}  // namespace bayesjd::internal

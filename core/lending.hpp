// How matrices pass between the library and a program that was compiled with other flags. Internal.
//
// Eigen allocates, frees and aligns in ways that depend on the instruction set and the sanitizers.
// So neither side frees, or computes on, a matrix of the other's: it copy-constructs its own, which
// only moves bytes. A public function that returns matrices is inline, and copies what it is lent.
#pragma once

#include <algorithm>
#include <cstdint>
#include <memory>

#include "bayesjd/core/types.hpp"

namespace bayesjd::internal {

// Freed by the side that made it.
template <typename Value>
using Lent = std::shared_ptr<const Value>;

template <typename Value>
Lent<Value> lend(Value value) {
  return std::make_shared<const Value>(std::move(value));
}

// The other side's matrices themselves if they are aligned as Eigen assumes here, or else `copy`.
inline const Matrices& borrow(const Matrices& matrices, Matrices& copy) {
  const auto is_aligned = [](const Matrix& matrix) {
    return reinterpret_cast<std::uintptr_t>(matrix.data()) % std::max(EIGEN_MAX_ALIGN_BYTES, 1) ==
           0;
  };
  return std::all_of(matrices.begin(), matrices.end(), is_aligned) ? matrices
                                                                   : copy = Matrices(matrices);
}

}  // namespace bayesjd::internal

// Passes matrices between the library and a program that was compiled with other flags. Internal.
//
// Eigen's allocation and alignment depend on the instruction set and the sanitizers, so neither
// side may free or compute on the other's matrix. Each makes its own copy, which only moves bytes.
// A public function that returns matrices is therefore inline, and copies the library's result.
#pragma once

#include <algorithm>
#include <cstdint>
#include <memory>

#include "bayesjd/core/types.hpp"

namespace bayesjd::internal {

// A shared_ptr carries its deleter, so the value is freed by the side that allocated it.
template <typename Value>
using Lent = std::shared_ptr<const Value>;

template <typename Value>
Lent<Value> lend(Value value) {
  return std::make_shared<const Value>(std::move(value));
}

// Returns the caller's matrices if they are aligned as this build needs, or else a copy in `copy`.
inline const Matrices& borrow(const Matrices& matrices, Matrices& copy) {
  const auto is_aligned = [](const Matrix& matrix) {
    return reinterpret_cast<std::uintptr_t>(matrix.data()) % std::max(EIGEN_MAX_ALIGN_BYTES, 1) ==
           0;
  };
  return std::all_of(matrices.begin(), matrices.end(), is_aligned) ? matrices
                                                                   : copy = Matrices(matrices);
}

}  // namespace bayesjd::internal

#include "bayesjd/core/precision.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstdint>

namespace bayesjd::internal {

double stored_precision(const Matrices& matrices) {
  constexpr int double_bits = 52;
  std::uint64_t used = 0;
  bool whole = true;
  for (const Matrix& matrix : matrices) {
    for (const double value : matrix.reshaped()) {
      used |= std::bit_cast<std::uint64_t>(value);
      whole = whole && value == std::floor(value) && std::abs(value) < 0x1p24;
    }
  }
  const int needed = whole ? double_bits : double_bits - std::countr_zero(used);
  return std::ldexp(1.0, needed <= 10 ? -10 : needed <= 23 ? -23 : -double_bits);
}

bool is_symmetric(const Matrix& matrix, double precision) {
  // Products and inverses leave many roundings; half precision is only ever a storage format.
  const double tolerance = std::clamp(32 * precision, 1e-12, 2e-3);
  return (matrix - matrix.transpose()).cwiseAbs().maxCoeff() <=
         tolerance * matrix.cwiseAbs().maxCoeff();
}

bool all_symmetric(const Matrices& matrices) {
  const double precision = stored_precision(matrices);
  return std::all_of(matrices.begin(), matrices.end(),
                     [&](const Matrix& matrix) { return is_symmetric(matrix, precision); });
}

}  // namespace bayesjd::internal

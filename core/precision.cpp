#include "bayesjd/core/precision.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <charconv>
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
    if (!whole && used % 2 == 1) break;  // a value needs full double precision
  }
  const int needed = whole ? double_bits : double_bits - std::countr_zero(used);
  return std::ldexp(1.0, needed <= 10 ? -10 : needed <= 23 ? -23 : -double_bits);
}

double decimal_step(const Vector& values) {
  // The text may have had a fixed number of decimals or of significant digits, so both are tracked.
  int most_digits = 0;
  int finest = std::numeric_limits<int>::max();
  std::vector<int> exponents;
  for (const double value : values) {
    if (value == 0 || !std::isfinite(value)) continue;
    std::array<char, 32> buffer;
    const char* end =
        std::to_chars(buffer.begin(), buffer.end(), std::abs(value), std::chars_format::scientific)
            .ptr;
    const char* mark = std::find(buffer.cbegin(), end, 'e');
    const int digits = std::max(1, static_cast<int>(mark - buffer.data()) - 1);
    if (digits == std::numeric_limits<double>::max_digits10) return 0;  // nothing was rounded
    std::from_chars(mark + (mark[1] == '+' ? 2 : 1), end, exponents.emplace_back());
    most_digits = std::max(most_digits, digits);
    finest = std::min(finest, exponents.back() + 1 - digits);
  }
  double squares = 0;
  for (const int exponent : exponents)
    squares += std::pow(100.0, std::max(finest, exponent + 1 - most_digits));
  return exponents.empty() ? 0 : std::sqrt(squares / static_cast<double>(exponents.size()));
}

double entry_precision(const Matrices& matrices) {
  // A coarser step than this, as in 2 or 0.5, suggests exact values that were typed by hand.
  constexpr double coarsest = 1e-4;
  const Matrix& first = matrices.front();
  const double size = first.diagonal().cwiseAbs().mean();
  const double decimal = size > 0 ? decimal_step(first.diagonal()) / size : 0;
  const double binary = stored_precision(matrices);
  return std::max(binary < coarsest ? binary : 0, decimal < coarsest ? decimal : 0);
}

bool is_symmetric(const Matrix& matrix, double precision) {
  // The factor 32 allows for errors that build up in products and inverses. The cap is for half
  // precision, which is only used for storage and so has been rounded just once.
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

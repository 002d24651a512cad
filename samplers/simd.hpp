// The kernel's inner loops, compiled for each instruction set and chosen at run time.
#pragma once

#include <cstddef>

#include "bayesjd/samplers/angles.hpp"

namespace bayesjd::internal::simd {

using Size = std::ptrdiff_t;

// Every row is aligned to, and its length is a multiple of, this many values.
inline constexpr Size width = 4;

// A tile joins at most this many columns with as many others.
inline constexpr Size block = 4;

// A rotation as three shears, which cost three fused multiply-adds instead of four operations.
struct Shear {
  double tangent;  // of the half angle
  double sine;
};

// The rows T[i,i], T[j,j] and T[i,j] of one pair of columns.
struct PairRows {
  double* first;
  double* second;
  double* cross;
};

// A packed symmetric matrix of rows: entry (i, j) starts at values + offsets[i * size + j].
struct Packed {
  double* values;
  const Size* offsets;
  Size size;
  Size length;
};

// Columns [first, first + first_count) paired with [second, second + second_count), or with one
// another when second_count is 0.
struct Tile {
  Size first;
  Size first_count;
  Size second;
  Size second_count;

  bool holds(Size column) const {
    return (column >= first && column < first + first_count) ||
           (column >= second && column < second + second_count);
  }
};

// With p = (first - second) / 2 and q = cross:
struct Loops {
  const char* name;

  // (sum w p, sum w q), for w = weight_first - weight_second.
  VonMises (*linear_moments)(const PairRows& rows, const double* weight_first,
                             const double* weight_second, Size length);

  // (sum w (p^2 - q^2), sum 2 w p q).
  VonMises (*quadratic_moments)(const PairRows& rows, const double* weight, Size length);

  // Rotates columns i and j in the tile's own rows.
  void (*rotate_inside)(const Packed& matrix, const Tile& tile, Size i, Size j,
                        const Rotation& rotation, const Shear& shear);

  // Applies all of the tile's rotations, in row-major order of their pairs, to every other row in
  // one pass over memory.
  void (*rotate_outside)(const Packed& matrix, const Tile& tile, const Shear* shears);

  void (*rotate_rows)(double* first, double* second, const Shear& shear, Size length);

  // sum[k] += factor * (the sum of the squares of `count` rows that lie `stride` apart).
  void (*add_squares)(const double* rows, Size count, Size stride, double factor, double* sum,
                      Size length);

  // target = basis' source basis. The column-major basis is padded with zeros to `padded` rows and
  // columns, a multiple of `width`. Scratch holds 2 * padded^2 * width values.
  void (*transform)(const double* source, const double* basis, Size basis_stride, Size padded,
                    double* scratch, const Packed& target);
};

// The fastest loops that this processor runs.
const Loops& best_loops();

// The loops for the instruction set that every processor of this architecture has.
const Loops& baseline_loops();

}  // namespace bayesjd::internal::simd

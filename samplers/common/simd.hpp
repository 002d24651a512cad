// The kernel's inner loops, compiled for each instruction set and chosen at run time.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <span>
#include <vector>

#include "bayesjd/samplers/common/angles.hpp"

namespace bayesjd::internal::simd {

using Size = std::ptrdiff_t;

// Rows are aligned and padded to a multiple of this many bytes: 64 with AVX-512, and otherwise 32.
Size vector_bytes();

// A tile pairs up to this many columns with up to this many others.
inline constexpr Size block = 4;

// A rotation as three shears, which cost three fused multiply-adds instead of four operations.
struct Shear {
  double tangent;  // of the half angle
  double sine;
};

// The rotation of two columns.
struct Turn {
  Size first;
  Size second;
  Rotation rotation;
  Shear shear;
};

// Any linear map of two columns: (x, y) becomes (xx x + xy y, yx x + yy y).
struct Mix {
  Size first;
  Size second;
  double xx;
  double xy;
  double yx;
  double yy;
};

// A symmetric 2 x 2 matrix.
struct Gram {
  double first;
  double second;
  double cross;
};

// The order in which a tile's pairs are updated, as positions in the tile. Pairs in the same level
// share no column, so the processor can overlap their work.
struct Schedule {
  constexpr Schedule(Size first_count, Size second_count) {
    const Size period = std::max(first_count, second_count);
    for (Size level = 0; level < block; ++level) {
      for (Size a = 0; a < first_count; ++a) {
        const Size b = second_count == 0 ? a ^ level : first_count + (a + level) % period;
        if (a >= b || b >= first_count + second_count || (second_count > 0 && level >= period))
          continue;
        first[pairs] = a;
        second[pairs++] = b;
      }
      level_end[level] = pairs;
    }
  }

  std::array<Size, block * block> first{};
  std::array<Size, block * block> second{};
  std::array<Size, block> level_end{};
  Size pairs = 0;
};

// A tile's 2 x 2 maps in fast Givens form, which costs two fused multiply-adds each: (x, y) becomes
// (x + into_first y, y + into_second x). The factored-out diagonals are applied last, as `scale`.
struct TileTurns {
  std::array<double, block * block> into_first;
  std::array<double, block * block> into_second;
  std::array<double, 2 * block> scale;
};

// The rows T[i,i], T[j,j] and T[i,j] of one pair of columns.
template <typename Real>
struct PairRows {
  Real* first;
  Real* second;
  Real* cross;
};

// A packed matrix of rows: entry (i, j) starts at values + offsets[i * size + j]. It is symmetric
// unless it has `mirrored`, which are the offsets of its transpose.
template <typename Real>
struct Packed {
  Packed transposed() const { return {values, mirrored, size, length, offsets}; }

  Real* values;
  const Size* offsets;
  Size size;
  Size length;
  const Size* mirrored = nullptr;
};

// Columns [first, first + first_count) paired with [second, second + second_count), or with one
// another when second_count is 0.
struct Tile {
  Size first;
  Size first_count;
  Size second = 0;
  Size second_count = 0;

  Size width() const { return first_count + second_count; }

  Size column(Size position) const {
    return position < first_count ? first + position : second + position - first_count;
  }

  bool holds(Size column) const {
    return (column >= first && column < first + first_count) ||
           (column >= second && column < second + second_count);
  }
};

// The loops for one instruction set. `Real` is the type of T; the basis is always in doubles. In
// the formulas, p = (first - second) / 2 and q = cross, and sums run over k.
template <typename Real>
struct LoopsOf {
  const char* name;
  Size lanes;  // doubles in one SIMD vector

  // (sum w p, sum w q), for w = weight_first - weight_second.
  VonMises (*linear_moments)(const PairRows<Real>& rows, const Real* weight_first,
                             const Real* weight_second, Size length);

  // (sum w (p^2 - q^2), sum 2 w p q).
  VonMises (*quadratic_moments)(const PairRows<Real>& rows, const Real* weight, Size length);

  // Applies rotations that share no column to the entries of T within the tile.
  void (*rotate_inside)(const Packed<Real>& matrix, const Tile& tile, std::span<const Turn> turns);

  // Applies all of the tile's rotations, in the order of its schedule, in one pass over memory. It
  // changes the rows that `rows` holds and the tile does not.
  void (*rotate_outside)(const Packed<Real>& matrix, const Tile& tile, const TileTurns& turns,
                         const Tile& rows);

  void (*rotate_rows)(double* first, double* second, const Shear& shear, Size length);

  // The pair's 2 x 2 blocks, summed under each of the two weights.
  std::array<Gram, 2> (*pair_grams)(const PairRows<Real>& rows, const Real* weight_first,
                                    const Real* weight_second, Size length);

  // These are like `rotate_inside` and `rotate_rows`, but apply general linear maps.
  void (*mix_inside)(const Packed<Real>& matrix, const Tile& tile, std::span<const Mix> mixes);
  void (*mix_rows)(double* first, double* second, const Mix& mix, Size length);

  // For a Hermitian T, packed as in samplers/common/packed.hpp. The first writes the real part of
  // T[i,j] to `target`, and the second follows the multiplication of a column by the imaginary
  // unit, in those rows.
  void (*real_part)(const Packed<Real>& matrix, Size i, Size j, Real* target);
  void (*turn_phase)(const Packed<Real>& matrix, Size column, const Tile& rows);

  // sum[k] += factor * (the sum of the squares of `count` rows that lie `stride` apart).
  void (*add_squares)(const Real* rows, Size count, Size stride, double factor, Real* sum,
                      Size length);

  // target = basis' source basis, computed in doubles. The column-major basis is padded with zeros
  // to `padded` rows and columns, a multiple of `block`. Scratch holds 2 * padded^2 * lanes values.
  void (*transform)(const Packed<const double>& source, const double* basis, Size basis_stride,
                    Size padded, double* scratch, const Packed<Real>& target);
};

using Loops = LoopsOf<double>;

// The loops that this processor runs, the fastest first.
template <typename Real = double>
const std::vector<LoopsOf<Real>>& usable_loops();

template <typename Real = double>
const LoopsOf<Real>& best_loops() {
  return usable_loops<Real>().front();
}

}  // namespace bayesjd::internal::simd

#include "bayesjd/samplers/simd.hpp"

#include <array>
#include <utility>

#include "bayesjd/core/vector_targets.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "bayesjd/samplers/simd.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace bayesjd::internal::simd::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

using Tag = hn::CappedTag<double, 8>;
using Pack = hn::Vec<Tag>;
constexpr Size lanes = hn::MaxLanes(Tag{});

HWY_INLINE Pack load(const double* from) {
  return hn::Load(Tag{}, from);
}
HWY_INLINE void store(Pack pack, double* to) {
  hn::Store(pack, Tag{}, to);
}
HWY_INLINE Pack splat(double value) {
  return hn::Set(Tag{}, value);
}
HWY_INLINE double total(Pack pack) {
  return hn::GetLane(hn::SumOfLanes(Tag{}, pack));
}
HWY_INLINE double* entry(const Packed& matrix, Size i, Size j) {
  return matrix.values + matrix.offsets[i * matrix.size + j];
}

HWY_INLINE void turn(Pack& first, Pack& second, Pack tangent, Pack sine) {
  first = hn::MulAdd(tangent, second, first);
  second = hn::NegMulAdd(sine, first, second);
  first = hn::MulAdd(tangent, second, first);
}

VonMises linear_moments(const PairRows& rows, const double* weight_first,
                        const double* weight_second, Size length) {
  Pack difference = splat(0);
  Pack cross = splat(0);
  for (Size k = 0; k < length; k += lanes) {
    const Pack w = load(weight_first + k) - load(weight_second + k);
    difference = hn::MulAdd(w, load(rows.first + k) - load(rows.second + k), difference);
    cross = hn::MulAdd(w, load(rows.cross + k), cross);
  }
  return {total(difference) / 2, total(cross)};
}

VonMises quadratic_moments(const PairRows& rows, const double* weight, Size length) {
  Pack pp = splat(0);
  Pack qq = splat(0);
  Pack pq = splat(0);
  for (Size k = 0; k < length; k += lanes) {
    const Pack twice_p = load(rows.first + k) - load(rows.second + k);
    const Pack q = load(rows.cross + k);
    const Pack wq = load(weight + k) * q;
    pp = hn::MulAdd(load(weight + k) * twice_p, twice_p, pp);
    qq = hn::MulAdd(wq, q, qq);
    pq = hn::MulAdd(wq, twice_p, pq);
  }
  return {total(hn::MulSub(splat(0.25), pp, qq)), total(pq)};
}

HWY_INLINE void turn_rows(double* first, double* second, const Shear& shear, Size length) {
  const Pack tangent = splat(shear.tangent);
  const Pack sine = splat(shear.sine);
#pragma GCC unroll 2
  for (Size k = 0; k < length; k += lanes) {
    Pack x = load(first + k);
    Pack y = load(second + k);
    turn(x, y, tangent, sine);
    store(x, first + k);
    store(y, second + k);
  }
}

void rotate_rows(double* first, double* second, const Shear& shear, Size length) {
  turn_rows(first, second, shear, length);
}

// (p, q) turns by twice the angle. Adding the change keeps the digits of small rotations.
HWY_INLINE void turn_diagonal_block(const Packed& matrix, Size i, Size j,
                                    const Rotation& rotation) {
  const Size length = matrix.length;
  const Pack sine_squared = splat(rotation.sine * rotation.sine);
  const Pack sine_cosine = splat(rotation.sine * rotation.cosine);
  const PairRows rows{entry(matrix, i, i), entry(matrix, j, j), entry(matrix, i, j)};
  for (Size k = 0; k < length; k += lanes) {
    const Pack first = load(rows.first + k);
    const Pack second = load(rows.second + k);
    const Pack q = load(rows.cross + k);
    const Pack twice_p = first - second;
    const Pack twice_q = q + q;
    const Pack change = hn::MulSub(sine_cosine, twice_q, sine_squared * twice_p);
    store(first + change, rows.first + k);
    store(second - change, rows.second + k);
    store(q - hn::MulAdd(sine_cosine, twice_p, sine_squared * twice_q), rows.cross + k);
  }
}

// The four entries where two turns cross take both in one pass.
HWY_INLINE void turn_crossing_block(const Packed& matrix, const Turn& down, const Turn& across) {
  const std::array at = {
      entry(matrix, down.first, across.first), entry(matrix, down.first, across.second),
      entry(matrix, down.second, across.first), entry(matrix, down.second, across.second)};
  const Pack down_tangent = splat(down.shear.tangent);
  const Pack down_sine = splat(down.shear.sine);
  const Pack across_tangent = splat(across.shear.tangent);
  const Pack across_sine = splat(across.shear.sine);
  const Size length = matrix.length;
  for (Size k = 0; k < length; k += lanes) {
    Pack x[] = {load(at[0] + k), load(at[1] + k), load(at[2] + k), load(at[3] + k)};
    turn(x[0], x[1], across_tangent, across_sine);
    turn(x[2], x[3], across_tangent, across_sine);
    turn(x[0], x[2], down_tangent, down_sine);
    turn(x[1], x[3], down_tangent, down_sine);
#pragma GCC unroll 4
    for (Size n = 0; n < 4; ++n) store(x[n], at[n] + k);
  }
}

// Calls visit(column) for the tile's columns that are in none of the pairs.
template <typename Pair, typename Visit>
HWY_INLINE void for_each_idle(const Tile& tile, std::span<const Pair> pairs, const Visit& visit) {
  const Size columns = tile.first_count + tile.second_count;
  for (Size n = 0; n < columns && 2 * std::ssize(pairs) < columns; ++n) {
    const Size column = tile.column(n);
    bool idle = true;
    for (const Pair& one : pairs) idle = idle && column != one.first && column != one.second;
    if (idle) visit(column);
  }
}

void rotate_inside(const Packed& matrix, const Tile& tile, std::span<const Turn> turns) {
  for (const Turn& one : turns) {
    turn_diagonal_block(matrix, one.first, one.second, one.rotation);
    for (const Turn* other = turns.data(); other != &one; ++other)
      turn_crossing_block(matrix, one, *other);
  }
  for_each_idle(tile, turns, [&](Size row) HWY_ATTR {
    for (const Turn& one : turns)
      turn_rows(entry(matrix, row, one.first), entry(matrix, row, one.second), one.shear,
                matrix.length);
  });
}

std::array<Gram, 2> pair_grams(const PairRows& rows, const double* weight_first,
                               const double* weight_second, Size length) {
  Pack sum[6];
  for (Pack& pack : sum) pack = splat(0);
  for (Size k = 0; k < length; k += lanes) {
    const Pack weight[] = {load(weight_first + k), load(weight_second + k)};
    const Pack value[] = {load(rows.first + k), load(rows.second + k), load(rows.cross + k)};
#pragma GCC unroll 6
    for (Size n = 0; n < 6; ++n) sum[n] = hn::MulAdd(weight[n / 3], value[n % 3], sum[n]);
  }
  return {Gram{total(sum[0]), total(sum[1]), total(sum[2])},
          Gram{total(sum[3]), total(sum[4]), total(sum[5])}};
}

// By value, so that no store can alias it and its numbers stay in registers.
HWY_INLINE void mix_packs(Pack& x, Pack& y, Mix mix) {
  const Pack first = hn::MulAdd(splat(mix.xx), x, splat(mix.xy) * y);
  y = hn::MulAdd(splat(mix.yy), y, splat(mix.yx) * x);
  x = first;
}

void mix_rows(double* first, double* second, const Mix& mix, Size length) {
  const Mix map = mix;
  for (Size k = 0; k < length; k += lanes) {
    Pack x = load(first + k);
    Pack y = load(second + k);
    mix_packs(x, y, map);
    store(x, first + k);
    store(y, second + k);
  }
}

// The four entries where two pairs cross. If they are one pair, two of the entries are one.
HWY_INLINE void mix_block(const Packed& matrix, Mix down, Mix across) {
  const std::array at = {
      entry(matrix, down.first, across.first), entry(matrix, down.first, across.second),
      entry(matrix, down.second, across.first), entry(matrix, down.second, across.second)};
  const Size length = matrix.length;
  for (Size k = 0; k < length; k += lanes) {
    Pack x[] = {load(at[0] + k), load(at[1] + k), load(at[2] + k), load(at[3] + k)};
    mix_packs(x[0], x[1], across);
    mix_packs(x[2], x[3], across);
    mix_packs(x[0], x[2], down);
    mix_packs(x[1], x[3], down);
#pragma GCC unroll 4
    for (Size n = 0; n < 4; ++n) store(x[n], at[n] + k);
  }
}

void mix_inside(const Packed& matrix, const Tile& tile, std::span<const Mix> mixes) {
  for (const Mix& one : mixes) {
    for (const Mix* other = mixes.data(); other <= &one; ++other) mix_block(matrix, one, *other);
  }
  for_each_idle(tile, mixes, [&](Size row) HWY_ATTR {
    for (const Mix& one : mixes)
      mix_rows(entry(matrix, row, one.first), entry(matrix, row, one.second), one, matrix.length);
  });
}

// The counts are template arguments so that the tile's entries stay in registers.
template <Size First, Size Second>
void rotate_outside_of(const Packed& matrix, const Tile& tile, const TileTurns& turns) {
  constexpr Size columns = First + Second;
  static constexpr Schedule order(First, Second);
  Pack into_first[order.pairs + 1];
  Pack into_second[order.pairs + 1];
  Pack scale[columns];
  for (Size pair = 0; pair < order.pairs; ++pair) {
    into_first[pair] = splat(turns.into_first[pair]);
    into_second[pair] = splat(turns.into_second[pair]);
  }
  for (Size n = 0; n < columns; ++n) scale[n] = splat(turns.scale[n]);

  const Size length = matrix.length;
  const auto next_row = [&](Size row) {
    do {
      ++row;
    } while (tile.holds(row));
    return row;
  };
  for (Size row = next_row(-1), next = 0; row < matrix.size; row = next) {
    next = next_row(row);
    double* at[columns];
    const double* coming[columns];
#pragma GCC unroll 8
    for (Size n = 0; n < columns; ++n) {
      const Size column = n < First ? tile.first + n : tile.second + n - First;
      at[n] = entry(matrix, row, column);
      coming[n] = entry(matrix, next < matrix.size ? next : row, column);
    }
    for (Size k = 0; k < length; k += lanes) {
      Pack x[columns];
#pragma GCC unroll 8
      for (Size n = 0; n < columns; ++n) x[n] = load(at[n] + k);
      // Short rows end before the processor starts to fetch ahead by itself. Those of the first
      // block are still in cache from the last tile.
      if (k % 8 == 0 && length <= 256) {
#pragma GCC unroll 8
        for (Size n = Second == 0 ? 0 : First; n < columns; ++n) __builtin_prefetch(coming[n] + k);
      }
#pragma GCC unroll 16
      for (Size pair = 0; pair < order.pairs; ++pair) {
        const Pack first = x[order.first[pair]];
        const Pack second = x[order.second[pair]];
        x[order.first[pair]] = hn::MulAdd(into_first[pair], second, first);
        x[order.second[pair]] = hn::MulAdd(into_second[pair], first, second);
      }
#pragma GCC unroll 8
      for (Size n = 0; n < columns; ++n) store(x[n] * scale[n], at[n] + k);
    }
  }
}

template <Size... Shape>
constexpr auto outside_table(std::integer_sequence<Size, Shape...> /*shapes*/) {
  return std::array{&rotate_outside_of<Shape / (block + 1) + 1, Shape % (block + 1)>...};
}

void rotate_outside(const Packed& matrix, const Tile& tile, const TileTurns& turns) {
  static constexpr auto table =
      outside_table(std::make_integer_sequence<Size, block*(block + 1)>{});
  table[(tile.first_count - 1) * (block + 1) + tile.second_count](matrix, tile, turns);
}

void add_squares(const double* rows, Size count, Size stride, double factor, double* sum,
                 Size length) {
  constexpr Size group = 4;
  const Pack scale = splat(factor);
  for (; count >= group; count -= group, rows += group * stride) {
    for (Size k = 0; k < length; k += lanes) {
      Pack squares = splat(0);
      for (Size n = 0; n < group; ++n) {
        const Pack x = load(rows + n * stride + k);
        squares = hn::MulAdd(x, x, squares);
      }
      store(hn::MulAdd(scale, squares, load(sum + k)), sum + k);
    }
  }
  for (; count > 0; --count, rows += stride) {
    for (Size k = 0; k < length; k += lanes) {
      const Pack x = load(rows + k);
      store(hn::MulAdd(scale * x, x, load(sum + k)), sum + k);
    }
  }
}

// product(column, row) = sum over n of source(row, n) basis(n, column), on square arrays of packs.
// With `upper`, blocks wholly below the diagonal are left out.
void multiply_transposed(const double* source, const double* basis, Size basis_stride, Size padded,
                         bool upper, double* product) {
  constexpr Size rows = 4;
  constexpr Size columns = 2;
  for (Size row = 0; row < padded; row += rows) {
    for (Size column = upper ? row : 0; column < padded; column += columns) {
      Pack sum[rows * columns];
      for (Pack& pack : sum) pack = splat(0);
      for (Size n = 0; n < padded; ++n) {
#pragma GCC unroll 8
        for (Size s = 0; s < rows * columns; ++s) {
          sum[s] = hn::MulAdd(load(source + ((row + s % rows) * padded + n) * lanes),
                              splat(basis[(column + s / rows) * basis_stride + n]), sum[s]);
        }
      }
#pragma GCC unroll 8
      for (Size s = 0; s < rows * columns; ++s) {
        store(sum[s], product + ((column + s / rows) * padded + row + s % rows) * lanes);
      }
    }
  }
}

void transform(const double* source, const double* basis, Size basis_stride, Size padded,
               double* scratch, const Packed& target) {
  double* dense = scratch;
  double* half = scratch + padded * padded * lanes;
  const Size size = target.size;
  for (Size k = 0; k < target.length; k += lanes) {
    for (Size i = 0; i < size; ++i) {
      for (Size j = 0; j < size; ++j) {
        store(load(source + target.offsets[i * size + j] + k), dense + (i * padded + j) * lanes);
      }
    }
    multiply_transposed(dense, basis, basis_stride, padded, false, half);
    multiply_transposed(half, basis, basis_stride, padded, true, dense);
    for (Size i = 0; i < size; ++i) {
      for (Size j = 0; j <= i; ++j) {
        store(load(dense + (i * padded + j) * lanes), entry(target, i, j) + k);
      }
    }
  }
}

Loops loops() {
  return {hwy::TargetName(HWY_TARGET),
          lanes,
          &linear_moments,
          &quadratic_moments,
          &rotate_inside,
          &rotate_outside,
          &rotate_rows,
          &pair_grams,
          &mix_inside,
          &mix_rows,
          &add_squares,
          &transform};
}

}  // namespace bayesjd::internal::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace bayesjd::internal::simd {

const std::vector<Loops>& usable_loops() {
  static const std::vector<Loops> usable = [] {
    std::vector<Loops> found;
    const auto offer = [&](std::int64_t target, Loops (*make)()) {
      if (make && target != HWY_STATIC_TARGET && (hwy::SupportedTargets() & target) != 0)
        found.push_back(make());
    };
    offer(HWY_AVX3, HWY_CHOOSE_AVX3(loops));
    offer(HWY_AVX2, HWY_CHOOSE_AVX2(loops));
    offer(HWY_NEON, HWY_CHOOSE_NEON(loops));
    found.push_back(HWY_STATIC_DISPATCH(loops)());
    return found;
  }();
  return usable;
}

Size width() {
  return std::max<Size>(best_loops().lanes, 4);
}

}  // namespace bayesjd::internal::simd
#endif

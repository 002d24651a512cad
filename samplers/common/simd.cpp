#include "bayesjd/samplers/common/simd.hpp"

#include <array>
#include <utility>

#include "bayesjd/core/vector_targets.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "bayesjd/samplers/common/simd.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace bayesjd::internal::simd::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

template <typename Real>
using Tag = hn::CappedTag<Real, 64 / sizeof(Real)>;
template <typename Real>
using PackOf = hn::Vec<Tag<Real>>;
template <typename Real>
constexpr Size lanes = hn::MaxLanes(Tag<Real>{});

template <typename Real>
HWY_INLINE PackOf<Real> load(const Real* from) {
  return hn::Load(Tag<Real>{}, from);
}
template <typename Real>
HWY_INLINE void store(PackOf<Real> pack, Real* to) {
  hn::Store(pack, Tag<Real>{}, to);
}
template <typename Real>
HWY_INLINE PackOf<Real> splat(double value) {
  return hn::Set(Tag<Real>{}, static_cast<Real>(value));
}
template <typename Pack>
HWY_INLINE double total(Pack pack) {
  return hn::GetLane(hn::SumOfLanes(hn::DFromV<Pack>{}, pack));
}
template <typename Real>
HWY_INLINE Real* entry(const Packed<Real>& matrix, Size i, Size j) {
  return matrix.values + matrix.offsets[i * matrix.size + j];
}

template <typename Pack>
HWY_INLINE void turn(Pack& first, Pack& second, Pack tangent, Pack sine) {
  first = hn::MulAdd(tangent, second, first);
  second = hn::NegMulAdd(sine, first, second);
  first = hn::MulAdd(tangent, second, first);
}

template <typename Real>
VonMises linear_moments(const PairRows<Real>& rows, const Real* weight_first,
                        const Real* weight_second, Size length) {
  auto difference = splat<Real>(0);
  auto cross = splat<Real>(0);
  for (Size k = 0; k < length; k += lanes<Real>) {
    const auto w = load(weight_first + k) - load(weight_second + k);
    difference = hn::MulAdd(w, load(rows.first + k) - load(rows.second + k), difference);
    cross = hn::MulAdd(w, load(rows.cross + k), cross);
  }
  return {total(difference) / 2, total(cross)};
}

template <typename Real>
VonMises quadratic_moments(const PairRows<Real>& rows, const Real* weight, Size length) {
  auto pp = splat<Real>(0);
  auto qq = splat<Real>(0);
  auto pq = splat<Real>(0);
  for (Size k = 0; k < length; k += lanes<Real>) {
    const auto twice_p = load(rows.first + k) - load(rows.second + k);
    const auto q = load(rows.cross + k);
    const auto wq = load(weight + k) * q;
    pp = hn::MulAdd(load(weight + k) * twice_p, twice_p, pp);
    qq = hn::MulAdd(wq, q, qq);
    pq = hn::MulAdd(wq, twice_p, pq);
  }
  return {total(hn::MulSub(splat<Real>(0.25), pp, qq)), total(pq)};
}

template <typename Real>
HWY_INLINE void turn_rows(Real* first, Real* second, const Shear& shear, Size length) {
  const auto tangent = splat<Real>(shear.tangent);
  const auto sine = splat<Real>(shear.sine);
#pragma GCC unroll 2
  for (Size k = 0; k < length; k += lanes<Real>) {
    auto x = load(first + k);
    auto y = load(second + k);
    turn(x, y, tangent, sine);
    store(x, first + k);
    store(y, second + k);
  }
}

// (p, q) rotates by twice the angle. Computing only the change keeps small rotations accurate.
template <typename Real>
HWY_INLINE void turn_diagonal_block(const Packed<Real>& matrix, Size i, Size j,
                                    const Rotation& rotation) {
  const Size length = matrix.length;
  const auto sine_squared = splat<Real>(rotation.sine * rotation.sine);
  const auto sine_cosine = splat<Real>(rotation.sine * rotation.cosine);
  const PairRows<Real> rows{entry(matrix, i, i), entry(matrix, j, j), entry(matrix, i, j)};
  for (Size k = 0; k < length; k += lanes<Real>) {
    const auto first = load(rows.first + k);
    const auto second = load(rows.second + k);
    const auto q = load(rows.cross + k);
    const auto twice_p = first - second;
    const auto twice_q = q + q;
    const auto change = hn::MulSub(sine_cosine, twice_q, sine_squared * twice_p);
    store(first + change, rows.first + k);
    store(second - change, rows.second + k);
    store(q - hn::MulAdd(sine_cosine, twice_p, sine_squared * twice_q), rows.cross + k);
  }
}

// Applies two rotations in one pass to the four entries where their rows and columns cross.
template <typename Real>
HWY_INLINE void turn_crossing_block(const Packed<Real>& matrix, const Turn& down,
                                    const Turn& across) {
  const std::array at = {
      entry(matrix, down.first, across.first), entry(matrix, down.first, across.second),
      entry(matrix, down.second, across.first), entry(matrix, down.second, across.second)};
  const auto down_tangent = splat<Real>(down.shear.tangent);
  const auto down_sine = splat<Real>(down.shear.sine);
  const auto across_tangent = splat<Real>(across.shear.tangent);
  const auto across_sine = splat<Real>(across.shear.sine);
  const Size length = matrix.length;
  for (Size k = 0; k < length; k += lanes<Real>) {
    PackOf<Real> x[] = {load(at[0] + k), load(at[1] + k), load(at[2] + k), load(at[3] + k)};
    turn(x[0], x[1], across_tangent, across_sine);
    turn(x[2], x[3], across_tangent, across_sine);
    turn(x[0], x[2], down_tangent, down_sine);
    turn(x[1], x[3], down_tangent, down_sine);
#pragma GCC unroll 4
    for (Size n = 0; n < 4; ++n) store(x[n], at[n] + k);
  }
}

// Calls visit(side, row) for the tile's columns that are in none of the pairs, once with the matrix
// and, unless that is symmetric, once with its transpose.
template <typename Real, typename Pair, typename Visit>
HWY_INLINE void for_each_idle(const Packed<Real>& matrix, const Tile& tile,
                              std::span<const Pair> pairs, const Visit& visit) {
  const Size columns = tile.width();
  for (Size n = 0; n < columns && 2 * std::ssize(pairs) < columns; ++n) {
    const Size column = tile.column(n);
    bool idle = true;
    for (const Pair& one : pairs) idle = idle && column != one.first && column != one.second;
    if (idle) visit(matrix, column);
    if (idle && matrix.mirrored) visit(matrix.transposed(), column);
  }
}

template <typename Real>
void rotate_inside(const Packed<Real>& matrix, const Tile& tile, std::span<const Turn> turns) {
  for (const Turn& one : turns) {
    if (!matrix.mirrored) turn_diagonal_block(matrix, one.first, one.second, one.rotation);
    const Turn* const end = matrix.mirrored ? turns.data() + turns.size() : &one;
    for (const Turn* other = turns.data(); other != end; ++other)
      turn_crossing_block(matrix, one, *other);
  }
  for_each_idle(matrix, tile, turns, [&](const Packed<Real>& side, Size row) HWY_ATTR {
    for (const Turn& one : turns)
      turn_rows(entry(side, row, one.first), entry(side, row, one.second), one.shear, side.length);
  });
}

template <typename Real>
std::array<Gram, 2> pair_grams(const PairRows<Real>& rows, const Real* weight_first,
                               const Real* weight_second, Size length) {
  PackOf<Real> sum[6];
  for (PackOf<Real>& pack : sum) pack = splat<Real>(0);
  for (Size k = 0; k < length; k += lanes<Real>) {
    const PackOf<Real> weight[] = {load(weight_first + k), load(weight_second + k)};
    const PackOf<Real> value[] = {load(rows.first + k), load(rows.second + k),
                                  load(rows.cross + k)};
#pragma GCC unroll 6
    for (Size n = 0; n < 6; ++n) sum[n] = hn::MulAdd(weight[n / 3], value[n % 3], sum[n]);
  }
  return {Gram{total(sum[0]), total(sum[1]), total(sum[2])},
          Gram{total(sum[3]), total(sum[4]), total(sum[5])}};
}

// `mix` is passed by value, so that no store can alias it and its numbers stay in registers.
template <typename Real>
HWY_INLINE void mix_packs(PackOf<Real>& x, PackOf<Real>& y, Mix mix) {
  const auto first = hn::MulAdd(splat<Real>(mix.xx), x, splat<Real>(mix.xy) * y);
  y = hn::MulAdd(splat<Real>(mix.yy), y, splat<Real>(mix.yx) * x);
  x = first;
}

template <typename Real>
void mix_rows(Real* first, Real* second, const Mix& mix, Size length) {
  const Mix map = mix;
  for (Size k = 0; k < length; k += lanes<Real>) {
    auto x = load(first + k);
    auto y = load(second + k);
    mix_packs<Real>(x, y, map);
    store(x, first + k);
    store(y, second + k);
  }
}

// Updates the four entries where two pairs cross. For a pair with itself, two of them coincide if
// the matrix is symmetric.
template <typename Real>
HWY_INLINE void mix_block(const Packed<Real>& matrix, Mix down, Mix across) {
  const std::array at = {
      entry(matrix, down.first, across.first), entry(matrix, down.first, across.second),
      entry(matrix, down.second, across.first), entry(matrix, down.second, across.second)};
  const Size length = matrix.length;
  for (Size k = 0; k < length; k += lanes<Real>) {
    PackOf<Real> x[] = {load(at[0] + k), load(at[1] + k), load(at[2] + k), load(at[3] + k)};
    mix_packs<Real>(x[0], x[1], across);
    mix_packs<Real>(x[2], x[3], across);
    mix_packs<Real>(x[0], x[2], down);
    mix_packs<Real>(x[1], x[3], down);
#pragma GCC unroll 4
    for (Size n = 0; n < 4; ++n) store(x[n], at[n] + k);
  }
}

template <typename Real>
void mix_inside(const Packed<Real>& matrix, const Tile& tile, std::span<const Mix> mixes) {
  for (const Mix& one : mixes) {
    const Mix* const end = matrix.mirrored ? mixes.data() + mixes.size() : &one + 1;
    for (const Mix* other = mixes.data(); other != end; ++other) mix_block(matrix, one, *other);
  }
  for_each_idle(matrix, tile, mixes, [&](const Packed<Real>& side, Size row) HWY_ATTR {
    for (const Mix& one : mixes)
      mix_rows(entry(side, row, one.first), entry(side, row, one.second), one, side.length);
  });
}

template <typename Real>
void real_part(const Packed<Real>& matrix, Size i, Size j, Real* target) {
  const Real* const upper = entry(matrix, i, j);
  const Real* const lower = entry(matrix, j, i);
  const Size length = matrix.length;
  for (Size k = 0; k < length; k += lanes<Real>)
    store(splat<Real>(0.5) * (load(upper + k) + load(lower + k)), target + k);
}

// S + iA becomes -A + iS, so S + A becomes S - A, and S - A becomes -(S + A).
template <typename Real>
void turn_phase(const Packed<Real>& matrix, Size column, const Tile& rows) {
  const Size length = matrix.length;
  for (Size place = 0; place < rows.width(); ++place) {
    const Size row = rows.column(place);
    if (row == column) continue;
    Real* const sum = entry(matrix, row, column);
    Real* const difference = entry(matrix, column, row);
    for (Size k = 0; k < length; k += lanes<Real>) {
      const auto before = load(sum + k);
      store(load(difference + k), sum + k);
      store(hn::Neg(before), difference + k);
    }
  }
}

// The counts are template arguments so that the tile's entries stay in registers.
template <typename Real, Size First, Size Second>
void rotate_outside_of(const Packed<Real>& matrix, const Tile& tile, const TileTurns& turns,
                       const Tile& rows) {
  constexpr Size columns = First + Second;
  static constexpr Schedule order(First, Second);
  PackOf<Real> into_first[order.pairs + 1];
  PackOf<Real> into_second[order.pairs + 1];
  PackOf<Real> scale[columns];
  for (Size pair = 0; pair < order.pairs; ++pair) {
    into_first[pair] = splat<Real>(turns.into_first[pair]);
    into_second[pair] = splat<Real>(turns.into_second[pair]);
  }
  for (Size n = 0; n < columns; ++n) scale[n] = splat<Real>(turns.scale[n]);

  const Size length = matrix.length;
  const Size count = rows.width();
  const auto next_place = [&](Size place) {
    do {
      ++place;
    } while (place < count && tile.holds(rows.column(place)));
    return place;
  };
  for (Size place = next_place(-1), next = 0; place < count; place = next) {
    next = next_place(place);
    const Size row = rows.column(place);
    const Size next_row = next < count ? rows.column(next) : row;
    Real* at[columns];
    const Real* coming[columns];
#pragma GCC unroll 8
    for (Size n = 0; n < columns; ++n) {
      const Size column = n < First ? tile.first + n : tile.second + n - First;
      at[n] = entry(matrix, row, column);
      coming[n] = entry(matrix, next_row, column);
    }
    for (Size k = 0; k < length; k += lanes<Real>) {
      PackOf<Real> x[columns];
#pragma GCC unroll 8
      for (Size n = 0; n < columns; ++n) x[n] = load(at[n] + k);
      // Short rows end before the hardware prefetcher starts, so the next ones are prefetched here.
      // The first block's rows are skipped, because they are still cached from the last tile.
      if (k % (64 / sizeof(Real)) == 0 && length * sizeof(Real) <= 2048) {
#pragma GCC unroll 8
        for (Size n = Second == 0 ? 0 : First; n < columns; ++n) __builtin_prefetch(coming[n] + k);
      }
#pragma GCC unroll 16
      for (Size pair = 0; pair < order.pairs; ++pair) {
        const auto first = x[order.first[pair]];
        const auto second = x[order.second[pair]];
        x[order.first[pair]] = hn::MulAdd(into_first[pair], second, first);
        x[order.second[pair]] = hn::MulAdd(into_second[pair], first, second);
      }
#pragma GCC unroll 8
      for (Size n = 0; n < columns; ++n) store(x[n] * scale[n], at[n] + k);
    }
  }
}

template <typename Real, Size... Shape>
constexpr auto outside_table(std::integer_sequence<Size, Shape...> /*shapes*/) {
  return std::array{&rotate_outside_of<Real, Shape / (block + 1) + 1, Shape % (block + 1)>...};
}

template <typename Real>
void rotate_outside(const Packed<Real>& matrix, const Tile& tile, const TileTurns& turns,
                    const Tile& rows) {
  static constexpr auto table =
      outside_table<Real>(std::make_integer_sequence<Size, block*(block + 1)>{});
  table[(tile.first_count - 1) * (block + 1) + tile.second_count](matrix, tile, turns, rows);
}

template <typename Real>
void add_squares(const Real* rows, Size count, Size stride, double factor, Real* sum, Size length) {
  constexpr Size group = 4;
  const auto scale = splat<Real>(factor);
  for (; count >= group; count -= group, rows += group * stride) {
    for (Size k = 0; k < length; k += lanes<Real>) {
      auto squares = splat<Real>(0);
      for (Size n = 0; n < group; ++n) {
        const auto x = load(rows + n * stride + k);
        squares = hn::MulAdd(x, x, squares);
      }
      store(hn::MulAdd(scale, squares, load(sum + k)), sum + k);
    }
  }
  for (; count > 0; --count, rows += stride) {
    for (Size k = 0; k < length; k += lanes<Real>) {
      const auto x = load(rows + k);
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
      PackOf<double> sum[rows * columns];
      for (auto& pack : sum) pack = splat<double>(0);
      for (Size n = 0; n < padded; ++n) {
#pragma GCC unroll 8
        for (Size s = 0; s < rows * columns; ++s) {
          sum[s] = hn::MulAdd(load(source + ((row + s % rows) * padded + n) * lanes<double>),
                              splat<double>(basis[(column + s / rows) * basis_stride + n]), sum[s]);
        }
      }
#pragma GCC unroll 8
      for (Size s = 0; s < rows * columns; ++s) {
        store(sum[s], product + ((column + s / rows) * padded + row + s % rows) * lanes<double>);
      }
    }
  }
}

HWY_INLINE void store_rounded(PackOf<double> pack, double* to) {
  store(pack, to);
}
HWY_INLINE void store_rounded(PackOf<double> pack, float* to) {
  const hn::Rebind<float, Tag<double>> half;
  hn::Store(hn::DemoteTo(half, pack), half, to);
}

template <typename Real>
void transform(const Packed<const double>& source, const double* basis, Size basis_stride,
               Size padded, double* scratch, const Packed<Real>& target) {
  double* dense = scratch;
  double* half = scratch + padded * padded * lanes<double>;
  const Size size = target.size;
  for (Size k = 0; k < source.length; k += lanes<double>) {
    for (Size i = 0; i < size; ++i) {
      for (Size j = 0; j < size; ++j) {
        store(load(entry(source, i, j) + k), dense + (i * padded + j) * lanes<double>);
      }
    }
    multiply_transposed(dense, basis, basis_stride, padded, false, half);
    multiply_transposed(half, basis, basis_stride, padded, true, dense);
    for (Size i = 0; i < size; ++i) {
      for (Size j = 0; j <= i; ++j) {
        store_rounded(load(dense + (i * padded + j) * lanes<double>), entry(target, i, j) + k);
      }
    }
  }
}

template <typename Real>
LoopsOf<Real> loops() {
  return {hwy::TargetName(HWY_TARGET), lanes<double>,        &linear_moments<Real>,
          &quadratic_moments<Real>,    &rotate_inside<Real>, &rotate_outside<Real>,
          &turn_rows<double>,          &pair_grams<Real>,    &mix_inside<Real>,
          &mix_rows<double>,           &real_part<Real>,     &turn_phase<Real>,
          &add_squares<Real>,          &transform<Real>};
}

}  // namespace bayesjd::internal::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace bayesjd::internal::simd {

template <typename Real>
const std::vector<LoopsOf<Real>>& usable_loops() {
  static const std::vector<LoopsOf<Real>> usable = [] {
    std::vector<LoopsOf<Real>> found;
    const auto offer = [&](std::int64_t target, LoopsOf<Real> (*make)()) {
      if (make && target != HWY_STATIC_TARGET && (hwy::SupportedTargets() & target) != 0)
        found.push_back(make());
    };
    offer(HWY_AVX3, HWY_CHOOSE_AVX3(loops<Real>));
    offer(HWY_AVX2, HWY_CHOOSE_AVX2(loops<Real>));
    offer(HWY_NEON, HWY_CHOOSE_NEON(loops<Real>));
    found.push_back(HWY_STATIC_DISPATCH(loops<Real>)());
    return found;
  }();
  return usable;
}

template const std::vector<LoopsOf<float>>& usable_loops();
template const std::vector<LoopsOf<double>>& usable_loops();

Size vector_bytes() {
  return 8 * std::max<Size>(best_loops().lanes, 4);
}

}  // namespace bayesjd::internal::simd
#endif

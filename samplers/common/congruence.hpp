// An N x N basis V, kept together with the transformed matrices T_k = V' sym(C_k) V. Pairs of
// columns are updated in small groups (tiles), which this file also enumerates.
//
// Every update is a real map of two columns, also if they are complex. A complex pair has a second
// direction, which the same update reaches once one of the two has been multiplied by i.
#pragma once

#include "bayesjd/samplers/common/packed.hpp"
#include "bayesjd/samplers/common/simd.hpp"

namespace bayesjd::internal {

// For smaller problems, storing T in single precision would save little time.
inline bool gains_from_floats(const PackedData& data) {
  return data.size >= 16 && data.count > 4;
}

// A cosine or a scale that must not be 0 is raised to this floor. It is small enough to vanish in
// rounding, and large enough that the inverse of its fourth power is finite.
template <typename Real>
inline constexpr double negligible = std::is_same_v<Real, float> ? 1e-7 : 1e-30;

// Splits the columns [first, last) into as few blocks as possible, of nearly equal width.
class ColumnBlocks {
 public:
  ColumnBlocks(Index first, Index last)
      : first_(first), columns_(last - first), count_((columns_ + simd::block - 1) / simd::block) {}

  Index count() const { return count_; }
  Index start(Index block) const { return first_ + block * columns_ / count_; }
  Index width(Index block) const { return start(block + 1) - start(block); }

 private:
  Index first_;
  Index columns_;
  Index count_;
};

// `Real` is float when rounding T is negligible beside the noise in the data, which halves both the
// memory and the arithmetic. Updating the basis allocates nothing.
template <typename Real>
class CongruenceOf {
 public:
  explicit CongruenceOf(const PackedData& data,
                        const simd::LoopsOf<Real>& loops = simd::best_loops<Real>());

  const PackedData& data() const { return data_; }
  auto basis() const { return basis_.columns().leftCols(data_.size); }

  // K x N: column m holds T_k[m,m].
  auto diagonals() const { return entries_.columns().leftCols(data_.size); }

  // T_k[i,j] as it is packed.
  Eigen::Map<const Eigen::ArrayX<Real>> entry(Index i, Index j) const {
    return {entries_.data() + offsets_[i * data_.size + j], data_.count};
  }

  // The square of T_k[i,j], or the mean of those of its two parts.
  auto mean_square(Index i, Index j) const {
    return (entry(i, j).square() + entry(j, i).square()) /
           static_cast<Real>(2 * data_.algebra.parts);
  }

  // Moves column order[n] to position n, and permutes T, which is far cheaper than recomputing it.
  void reorder(const std::vector<Index>& order);

 protected:
  Eigen::Map<Matrix, 0, Eigen::OuterStride<>> own_basis() {
    return {basis_.data(), data_.algebra.parts * data_.size, data_.size,
            Eigen::OuterStride<>(basis_.stride())};
  }

  // Computes T from the basis, with sums in double precision. With `rough`, large matrices are
  // summed in the precision of T, so an entry's error is relative to its whole matrix.
  void transform(bool rough);

  // The real parts of a pair's entries. They are valid until the next call.
  simd::PairRows<Real> pair_rows(Index i, Index j) {
    if (!is_complex()) return {entries_.data(i), entries_.data(j), row_of(i, j)};
    loops_.real_part(packed(), i, j, real_part_.data());
    return {entries_.data(i), entries_.data(j), real_part_.data()};
  }
  simd::Packed<Real> packed() {
    return {entries_.data(), offsets_.data(), data_.size, entries_.padded_length(),
            is_complex() ? mirrored_.data() : nullptr};
  }

  // Applies a tile's maps to the entries of T that lie outside it.
  void update_outside(const simd::Tile& tile, const simd::TileTurns& turns) {
    loops_.rotate_outside(packed(), tile, turns);
    if (is_complex()) loops_.rotate_outside(packed().transposed(), tile, turns);
  }

  // Calls visit(tile) to cover each direction of each pair of the columns [first, last).
  template <typename Visit>
  void for_each_tile(Index first, Index last, const Visit& visit) {
    const ColumnBlocks blocks(first, last);
    for (Index a = 0; a < blocks.count(); ++a) {
      const Index end = blocks.start(a + 1);
      visit(simd::Tile{blocks.start(a), blocks.width(a), blocks.start(a), 0});
      cross_blocks(blocks, a, blocks, a + 1, visit, [&](Index column) {
        if (column + 1 < end) visit(simd::Tile{column, 1, column + 1, end - column - 1});
      });
    }
  }

  // Does the same for the pairs of a column in [first, middle) and any later one.
  template <typename Visit>
  void for_each_crossing_tile(Index first, Index middle, const Visit& visit) {
    const ColumnBlocks before(first, middle);
    const ColumnBlocks after(middle, data_.size);
    for (Index a = 0; a < before.count() && after.count() > 0; ++a)
      cross_blocks(before, a, after, 0, visit, [](Index /*column*/) {});
  }

  // Converts up to N + 1 rows of weights to the precision of T. The next call overwrites them.
  const RowsOf<Real>& rounded(const Rows& weights);

  const PackedData& data_;
  const simd::LoopsOf<Real>& loops_;
  Rows basis_;
  RowsOf<Real> entries_;

 private:
  template <typename Sum>
  void transform_one_by_one();
  void swap_columns(Index i, Index j);
  void multiply_by_i(Index column);

  bool is_complex() const { return data_.algebra.is_complex(); }
  Real* row_of(Index i, Index j) { return entries_.data() + offsets_[i * data_.size + j]; }

  // Pairs block `a` of `own` with each block of `others` from `first` on. Complex columns are then
  // multiplied by i one by one, with a call of `turned` after each, and are paired again.
  template <typename Visit, typename Turned>
  void cross_blocks(const ColumnBlocks& own, Index a, const ColumnBlocks& others, Index first,
                    const Visit& visit, const Turned& turned) {
    for (Index part = 0; part < data_.algebra.parts; ++part) {
      for (Index column = own.start(a); part > 0 && column < own.start(a + 1); ++column) {
        multiply_by_i(column);
        turned(column);
      }
      for (Index b = first; b < others.count(); ++b)
        visit(simd::Tile{own.start(a), own.width(a), others.start(b), others.width(b)});
    }
  }

  std::vector<Index> offsets_;
  std::vector<Index> mirrored_;  // the offsets of the transpose; empty if T is real
  RowsOf<Real> real_part_;
  RowsOf<Real> rounded_;
};

using Congruence = CongruenceOf<double>;

const simd::Schedule& schedule_of(const simd::Tile& tile);

}  // namespace bayesjd::internal

// An N x N basis V, kept together with the transformed matrices T_k = V' sym(C_k) V. Pairs of
// columns are updated in small groups (tiles), which this file also enumerates.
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
  Eigen::Map<const Eigen::ArrayX<Real>> entry(Index i, Index j) const {
    return {entries_.data() + offsets_[i * data_.size + j], data_.count};
  }

  // Moves column order[n] to position n, and permutes T, which is far cheaper than recomputing it.
  void reorder(const std::vector<Index>& order);

 protected:
  Eigen::Map<Matrix, 0, Eigen::OuterStride<>> own_basis() {
    return {basis_.data(), data_.size, data_.size, Eigen::OuterStride<>(basis_.stride())};
  }

  // Computes T from the basis, with sums in double precision. With `rough`, large matrices are
  // summed in the precision of T, so an entry's error is relative to its whole matrix.
  void transform(bool rough);

  simd::PairRows<Real> pair_rows(Index i, Index j) {
    return {entries_.data(i), entries_.data(j), entries_.data() + offsets_[i * data_.size + j]};
  }
  simd::Packed<Real> packed() {
    return {entries_.data(), offsets_.data(), data_.size, entries_.padded_length()};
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

  std::vector<Index> offsets_;
  RowsOf<Real> rounded_;
};

using Congruence = CongruenceOf<double>;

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

// Calls visit(tile) for tiles that hold each pair of the columns [first, last) once.
template <typename Visit>
void for_each_tile(Index first, Index last, const Visit& visit) {
  const ColumnBlocks blocks(first, last);
  for (Index a = 0; a < blocks.count(); ++a) {
    for (Index b = a; b < blocks.count(); ++b)
      visit(simd::Tile{blocks.start(a), blocks.width(a), blocks.start(b),
                       a == b ? 0 : blocks.width(b)});
  }
}

// Calls visit(tile) to cover each pair of a column in [first, middle) and one in [middle, last).
template <typename Visit>
void for_each_crossing_tile(Index first, Index middle, Index last, const Visit& visit) {
  const ColumnBlocks before(first, middle);
  const ColumnBlocks after(middle, last);
  for (Index a = 0; a < before.count(); ++a) {
    for (Index b = 0; b < after.count(); ++b)
      visit(simd::Tile{before.start(a), before.width(a), after.start(b), after.width(b)});
  }
}

const simd::Schedule& schedule_of(const simd::Tile& tile);

}  // namespace bayesjd::internal

// An N x N basis V, kept together with T_k = V' sym(C_k) V, and the tiles in which pairs of its
// columns move.
#pragma once

#include "bayesjd/samplers/common/packed.hpp"
#include "bayesjd/samplers/common/simd.hpp"

namespace bayesjd::internal {

// Below these sizes a T of floats would save little.
inline bool gains_from_floats(const PackedData& data) {
  return data.size >= 16 && data.count > 4;
}

// A cosine or a scale that must not be 0 is raised to this, which is lost to rounding. Its fourth
// power still has an inverse.
template <typename Real>
inline constexpr double negligible = std::is_same_v<Real, float> ? 1e-7 : 1e-30;

// T is of floats where its rounding is far below the data's noise: that halves both the memory and
// the arithmetic. Moves allocate nothing.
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

  // Column n becomes what column order[n] was. That costs far less than computing T again.
  void reorder(const std::vector<Index>& order);

 protected:
  Eigen::Map<Matrix, 0, Eigen::OuterStride<>> own_basis() {
    return {basis_.data(), data_.size, data_.size, Eigen::OuterStride<>(basis_.stride())};
  }

  // Computes T from the basis. The sums are of doubles unless they may be `rough`, which rounds
  // each entry by a share of its whole matrix.
  void transform(bool rough);

  simd::PairRows<Real> pair_rows(Index i, Index j) {
    return {entries_.data(i), entries_.data(j), entries_.data() + offsets_[i * data_.size + j]};
  }
  simd::Packed<Real> packed() {
    return {entries_.data(), offsets_.data(), data_.size, entries_.padded_length()};
  }

  // At most N + 1 rows of weights, in the precision of T. They last until the next call.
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

// The columns [first, last) in the fewest blocks, of nearly equal width.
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

// The same for the pairs of one column in [first, middle) and one in [middle, last).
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

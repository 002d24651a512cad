// An N x N basis V, kept together with T_k = V' sym(C_k) V, and the tiles in which pairs of its
// columns move.
#pragma once

#include "bayesjd/samplers/packed.hpp"
#include "bayesjd/samplers/simd.hpp"

namespace bayesjd::internal {

// Only the constructor allocates.
class Congruence {
 public:
  explicit Congruence(const PackedData& data, const simd::Loops& loops = simd::best_loops());

  const PackedData& data() const { return data_; }
  auto basis() const { return basis_.columns().leftCols(data_.size); }

  // K x N: column m holds T_k[m,m].
  auto diagonals() const { return entries_.columns().leftCols(data_.size); }
  Eigen::Map<const Array> entry(Index i, Index j) const {
    return {entries_.data() + data_.offsets[i * data_.size + j], data_.count};
  }

 protected:
  Eigen::Map<Matrix, 0, Eigen::OuterStride<>> own_basis() {
    return {basis_.data(), data_.size, data_.size, Eigen::OuterStride<>(basis_.stride())};
  }

  // Computes T from the basis.
  void transform();

  simd::PairRows pair_rows(Index i, Index j) {
    return {entries_.data(i), entries_.data(j),
            entries_.data() + data_.offsets[i * data_.size + j]};
  }
  simd::Packed packed() {
    return {entries_.data(), data_.offsets.data(), data_.size, entries_.padded_length()};
  }

  const PackedData& data_;
  const simd::Loops& loops_;
  Rows basis_;
  Rows entries_;

 private:
  Rows scratch_;
};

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

const simd::Schedule& schedule_of(const simd::Tile& tile);

}  // namespace bayesjd::internal

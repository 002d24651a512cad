// An N x N basis V, kept together with the transformed matrices T_k = V' sym(C_k) V. Pairs of
// columns are updated a few at a time, in the order of samplers/common/pair_order.hpp.
//
// Every update is a real map of two columns, also if they are complex. A complex pair has a second
// direction, which the same update reaches once one of the two has been multiplied by i.
#pragma once

#include <functional>

#include "bayesjd/core/random.hpp"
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
// memory and the arithmetic. Updating a small basis allocates nothing.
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

  // From now on the pairs come in their plain order, on one thread, however many there are.
  void keep_pairs_together() { may_split_ = false; }

 protected:
  Eigen::Map<Matrix, 0, Eigen::OuterStride<>> own_basis() {
    return {basis_.data(), data_.algebra.parts * data_.size, data_.size,
            Eigen::OuterStride<>(basis_.stride())};
  }

  // Computes T from the basis, with sums in double precision. With `rough`, large matrices are
  // summed in the precision of T, so an entry's error is relative to its whole matrix.
  void transform(bool rough);

  // The real parts of a pair's entries. They are valid until the next call with that i.
  simd::PairRows<Real> pair_rows(Index i, Index j) {
    if (!is_complex()) return {entries_.data(i), entries_.data(j), row_of(i, j)};
    loops_.real_part(packed(), i, j, real_part_.data(i));
    return {entries_.data(i), entries_.data(j), real_part_.data(i)};
  }
  simd::Packed<Real> packed() {
    return {entries_.data(), offsets_.data(), data_.size, entries_.padded_length(),
            is_complex() ? mirrored_.data() : nullptr};
  }

  // Chooses the maps of a tile's pairs, applies them to the basis and to the entries of T within
  // the tile, and notes them in `turns` for the other entries. It returns what they gained. Tiles
  // that share no column may be updated at the same time.
  using TileUpdate = std::function<double(const simd::Tile&, simd::TileTurns& turns, Rng*)>;

  // Updates each direction of each pair that `pairs` holds, and returns the sum of the gains.
  double update_pairs(const simd::Tile& pairs, Rng* rng, const TileUpdate& update);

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

  // A tile's maps or, for a tile of one column, that column's multiplication by i.
  struct Step {
    simd::Tile tile;
    simd::TileTurns turns;
  };
  using Log = std::vector<Step>;

  double cost_of(const simd::Tile& pairs, const simd::Tile& rows) const;
  double update_group(const simd::Tile& pairs, Rng* rng, const TileUpdate& update, Log* log);
  double update_tiles(const simd::Tile& pairs, const simd::Tile& rows, Rng* rng,
                      const TileUpdate& update, Log* log);
  void replay(const Log& log, const simd::Tile& rows);
  void apply(const Step& step, const simd::Tile& rows);

  bool is_complex() const { return data_.algebra.is_complex(); }
  Real* row_of(Index i, Index j) { return entries_.data() + offsets_[i * data_.size + j]; }

  std::vector<Index> offsets_;
  std::vector<Index> mirrored_;  // the offsets of the transpose; empty if T is real
  RowsOf<Real> real_part_;
  RowsOf<Real> rounded_;
  bool may_split_ = true;
};

using Congruence = CongruenceOf<double>;

const simd::Schedule& schedule_of(const simd::Tile& tile);

}  // namespace bayesjd::internal

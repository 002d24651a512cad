#include "bayesjd/samplers/common/frame.hpp"

#include <algorithm>
#include <array>

#include "bayesjd/core/linear_algebra.hpp"
#include "bayesjd/core/platform/activity.hpp"
#include "bayesjd/engine/parallel.hpp"

namespace bayesjd::internal {
namespace {

// Records a rotation in fast Givens form. That divides by the cosine, which is kept above 0.
template <typename Real>
void defer(const Rotation& rotation, Index pair, const simd::Schedule& order,
           simd::TileTurns& turns) {
  double& first = turns.scale[order.first[pair]];
  double& second = turns.scale[order.second[pair]];
  const double cosine = std::max(rotation.cosine, negligible<Real>);
  const double common = rotation.sine / (cosine * first * second);
  turns.into_first[pair] = common * second * second;
  turns.into_second[pair] = -common * first * first;
  first *= cosine;
  second *= cosine;
}

}  // namespace

template <typename Real>
void FrameOf<Real>::reset(const Matrix& basis) {
  this->own_basis() = basis;
  // For a large basis, testing orthonormality costs a tenth as much as restoring it.
  if (data_.size < 96 || !data_.algebra.inner_products(basis, basis).isIdentity(1e-14))
    data_.algebra.orthonormalise(this->own_basis());
  this->transform(true);
}

template <typename Real>
auto FrameOf<Real>::linear_moves(const FrameWeights& weights) {
  return [this, &linear = this->rounded(weights.linear), last = weights.components()](Index i,
                                                                                      Index j) {
    return Move{loops_.linear_moments(this->pair_rows(i, j), linear.data(i),
                                      linear.data(std::min(j, last)), entries_.padded_length()),
                false};
  };
}

template <typename Real>
auto FrameOf<Real>::quadratic_moves(const Rows& weight) {
  return [this, values = this->rounded(weight).data()](Index i, Index j) {
    return Move{loops_.quadratic_moments(this->pair_rows(i, j), values, entries_.padded_length()),
                true};
  };
}

// Each angle is drawn within the period of its density that is centred on zero, since the other
// periods only flip or swap the two columns.
template <typename Real>
template <typename MoveOf>
double FrameOf<Real>::rotate_tile(const simd::Tile& tile, const MoveOf& move_of,
                                  simd::TileTurns& turns, Rng* rng) {
  const simd::Packed<Real> matrix = this->packed();
  const simd::Schedule& order = schedule_of(tile);
  double gain = 0;
  Index first = 0;
  for (const Index end : order.level_end) {
    std::array<Move, simd::block> moves;
    std::array<simd::Turn, simd::block> level;
    const Index count = end - first;
    for (Index n = 0; n < count; ++n) {
      level[n].first = tile.column(order.first[first + n]);
      level[n].second = tile.column(order.second[first + n]);
      moves[n] = move_of(level[n].first, level[n].second);
    }
    for (Index n = 0; n < count; ++n) {
      level[n].rotation =
          rng ? step_half_angle(moves[n].density, *rng) : mode_half_angle(moves[n].density);
      if (!rng) gain += gain_at_mode(moves[n].density);
    }
    for (Index n = 0; n < count; ++n) {
      Rotation& rotation = level[n].rotation;
      if (moves[n].quarter) rotation = halve(rotation);
      level[n].shear = {rotation.sine / (1 + rotation.cosine), rotation.sine};
      defer<Real>(rotation, first + n, order, turns);
    }
    for (Index n = 0; n < count; ++n) {
      loops_.rotate_rows(basis_.data(level[n].first), basis_.data(level[n].second), level[n].shear,
                         basis_.padded_length());
    }
    if (count > 0) loops_.rotate_inside(matrix, tile, std::span(level).first(count));
    first = end;
  }
  return gain;
}

template <typename Real>
template <typename MoveOf>
double FrameOf<Real>::rotate_pairs(const simd::Tile& pairs, const MoveOf& move_of, Rng* rng) {
  return this->update_pairs(pairs, rng,
                            [&](const simd::Tile& tile, simd::TileTurns& turns, Rng* own) {
                              return rotate_tile(tile, move_of, turns, own);
                            });
}

template <typename Real>
template <typename MoveOf>
double FrameOf<Real>::rotate_range(Index first, Index last, const MoveOf& move_of, Rng* rng) {
  return rotate_pairs({first, last - first}, move_of, rng);
}

// Pairs each of the columns [first, last) with each of the later ones.
template <typename Real>
template <typename MoveOf>
double FrameOf<Real>::rotate_with_rest(Index first, Index last, const MoveOf& move_of, Rng* rng) {
  if (last == data_.size) return 0;
  return rotate_pairs({first, last - first, last, data_.size - last}, move_of, rng);
}

template <typename Real>
double FrameOf<Real>::rotate_across(const FrameWeights& weights, Rng* rng) {
  return rotate_with_rest(0, weights.components(), linear_moves(weights), rng);
}

template <typename Real>
double FrameOf<Real>::rotate_within(const FrameWeights& weights, Rng* rng) {
  return weights.integrated
             ? rotate_range(0, weights.components(), quadratic_moves(weights.quadratic), rng)
             : rotate_range(0, weights.components(), linear_moves(weights), rng);
}

template <typename Real>
double FrameOf<Real>::rotate_all(const FrameWeights& weights, Rng* rng) {
  const ActivityTimer timer(Activity::rotations);
  const double gain = rotate_across(weights, rng);
  return gain + rotate_within(weights, rng);
}

template <typename Real>
double FrameOf<Real>::diagonalise(Index first, Index end, const Rows& weight) {
  const ActivityTimer timer(Activity::rotations);
  const auto move_of = quadratic_moves(weight);
  const double gain = rotate_with_rest(first, end, move_of, nullptr);
  return gain + rotate_range(first, end, move_of, nullptr);
}

template <typename Real>
void FrameOf<Real>::copy_diagonals(Matrix& diagonal) const {
  diagonal = this->diagonals().leftCols(diagonal.cols()).template cast<double>();
}

// Floats are summed a few rows at a time, so that their rounding does not build up.
template <typename Real>
void FrameOf<Real>::add_squares(Index first, Index end, double factor, RowsOf<Real>& scratch,
                                Rows& sum) const {
  constexpr Index few = 256;
  if constexpr (std::is_same_v<Real, double>) {
    loops_.add_squares(entries_.data(first), end - first, entries_.stride(), factor, sum.data(),
                       entries_.padded_length());
  } else {
    for (; first < end; first += few) {
      scratch[0] = 0;
      loops_.add_squares(entries_.data(first), std::min(few, end - first), entries_.stride(),
                         factor, scratch.data(), entries_.padded_length());
      sum[0] += scratch[0].template cast<double>();
    }
  }
}

template <typename Real>
void FrameOf<Real>::unexplained(Index components, Rows& sum) const {
  const Index size = data_.size;
  const double factor = 2 / data_.algebra.beta();
  const Index rows = entries_.count() - size;
  const double cost = pass_cost(data_.count) / 4;  // these passes use the widest vectors
  sum[0] = 0;
  add_squares(components, size, 1, partial_sum_, sum);
  if (!is_worth_halving(rows, cost))
    return add_squares(size, size + rows, factor, partial_sum_, sum);
  sum[0] += parallel_ranges(size, size + rows, cost, [&](Index first, Index end) -> Array {
    RowsOf<Real> scratch(1, data_.count);
    Rows part(1, data_.count);
    add_squares(first, end, factor, scratch, part);
    return part[0];
  });
}

template <typename Real>
void FrameOf<Real>::trace_outside(Index components, Rows& sum) const {
  sum[0] = 0;
  for (Index j = components; j < data_.size; ++j)
    sum[0] += entries_[j].template cast<double>().max(0);
}

template class FrameOf<float>;
template class FrameOf<double>;

}  // namespace bayesjd::internal

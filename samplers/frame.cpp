#include "bayesjd/samplers/frame.hpp"

#include <algorithm>
#include <array>

#include "bayesjd/core/activity.hpp"
#include "bayesjd/core/interrupt.hpp"
#include "bayesjd/core/linear_algebra.hpp"

namespace bayesjd::internal {
namespace {

// A right angle has no tangent. A cosine of 1e-30 in its place is lost to rounding.
void defer(const Rotation& rotation, Index pair, const simd::Schedule& order,
           simd::TileTurns& turns) {
  double& first = turns.scale[order.first[pair]];
  double& second = turns.scale[order.second[pair]];
  const double cosine = std::max(rotation.cosine, 1e-30);
  const double common = rotation.sine / (cosine * first * second);
  turns.into_first[pair] = common * second * second;
  turns.into_second[pair] = -common * first * first;
  first *= cosine;
  second *= cosine;
}

}  // namespace

void Frame::reset(const Matrix& basis) {
  own_basis() = basis;
  orthonormalise(own_basis());
  transform();
}

Frame::Move Frame::linear_move(const FrameWeights& weights, Index i, Index j) {
  const double* second = weights.linear.data(std::min(j, weights.components()));
  return {loops_.linear_moments(pair_rows(i, j), weights.linear.data(i), second,
                                entries_.padded_length()),
          false};
}

Frame::Move Frame::quadratic_move(const Rows& weight, Index i, Index j) {
  return {loops_.quadratic_moments(pair_rows(i, j), weight.data(), entries_.padded_length()), true};
}

// The angles of a tile depend on its own rows alone, so the other rows wait and then take all its
// rotations at once. Each angle is drawn within one period of its density, centred on zero: the
// other periods only flip or swap the two columns.
template <typename MoveOf>
double Frame::rotate_tile(const simd::Tile& tile, const MoveOf& move_of, Rng* rng) {
  poll_interrupt();
  const simd::Packed matrix = packed();
  const simd::Schedule& order = schedule_of(tile);
  simd::TileTurns turns;
  turns.scale.fill(1);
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
      defer(rotation, first + n, order, turns);
    }
    for (Index n = 0; n < count; ++n) {
      loops_.rotate_rows(basis_.data(level[n].first), basis_.data(level[n].second), level[n].shear,
                         basis_.padded_length());
    }
    if (count > 0) loops_.rotate_inside(matrix, tile, std::span(level).first(count));
    first = end;
  }
  if (order.pairs > 0) loops_.rotate_outside(matrix, tile, turns);
  return gain;
}

template <typename MoveOf>
double Frame::rotate_range(Index first, Index last, const MoveOf& move_of, Rng* rng) {
  double gain = 0;
  for_each_tile(first, last,
                [&](const simd::Tile& tile) { gain += rotate_tile(tile, move_of, rng); });
  return gain;
}

double Frame::rotate_across(const FrameWeights& weights, Rng* rng) {
  const ColumnBlocks inside(0, weights.components());
  const ColumnBlocks outside(weights.components(), data_.size);
  const auto move_of = [&](Index i, Index j) { return linear_move(weights, i, j); };
  double gain = 0;
  for (Index a = 0; a < inside.count(); ++a) {
    for (Index b = 0; b < outside.count(); ++b) {
      const simd::Tile tile{inside.start(a), inside.width(a), outside.start(b), outside.width(b)};
      gain += rotate_tile(tile, move_of, rng);
    }
  }
  return gain;
}

double Frame::rotate_within(const FrameWeights& weights, Rng* rng) {
  const auto move_of = [&](Index i, Index j) {
    return weights.integrated ? quadratic_move(weights.quadratic, i, j)
                              : linear_move(weights, i, j);
  };
  return rotate_range(0, weights.components(), move_of, rng);
}

double Frame::rotate_all(const FrameWeights& weights, Rng* rng) {
  const ActivityTimer timer(Activity::rotations);
  const double gain = rotate_across(weights, rng);
  return gain + rotate_within(weights, rng);
}

double Frame::diagonalise(Index first, const Rows& weight) {
  const ActivityTimer timer(Activity::rotations);
  const auto move_of = [&](Index i, Index j) { return quadratic_move(weight, i, j); };
  return rotate_range(first, data_.size, move_of, nullptr);
}

void Frame::unexplained(Index components, Rows& sum) const {
  const Index size = data_.size;
  sum[0] = 0;
  loops_.add_squares(entries_.data(components), size - components, entries_.stride(), 1, sum.data(),
                     entries_.padded_length());
  loops_.add_squares(entries_.data(size), entries_.count() - size, entries_.stride(), 2, sum.data(),
                     entries_.padded_length());
}

Matrix normal_matrix(Index rows, Index columns, Rng& rng) {
  Matrix matrix(rows, columns);
  rng.fill_normal(values_of(matrix));
  return matrix;
}

Matrix random_basis(Index size, Rng& rng) {
  Matrix basis = normal_matrix(size, size, rng);
  orthonormalise(basis);
  orthonormalise(basis);  // the second pass removes what an ill-conditioned draw left
  return basis;
}

}  // namespace bayesjd::internal

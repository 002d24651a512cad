#include "bayesjd/samplers/common/congruence.hpp"

#include <array>

#include "bayesjd/core/multiply.hpp"
#include "bayesjd/core/platform/activity.hpp"
#include "bayesjd/core/platform/interrupt.hpp"
#include "bayesjd/engine/parallel.hpp"
#include "bayesjd/samplers/common/pair_order.hpp"

namespace bayesjd::internal {
namespace {

template <Index... Shape>
constexpr auto all_schedules(std::integer_sequence<Index, Shape...> /*shapes*/) {
  return std::array{simd::Schedule(Shape / (simd::block + 1), Shape % (simd::block + 1))...};
}

Index padded_size(Index size) {
  return (size + simd::block - 1) / simd::block * simd::block;
}

}  // namespace

template <typename Real>
CongruenceOf<Real>::CongruenceOf(const PackedData& data, const simd::LoopsOf<Real>& loops)
    : data_(data),
      loops_(loops),
      basis_(padded_size(data.size), data.algebra.parts * data.size),
      entries_(data.entries.count(), data.count),
      offsets_(packed_offsets(data.size, entries_.stride(), data.algebra)),
      mirrored_(is_complex() ? offsets_.size() : 0),
      real_part_(is_complex() ? data.size : 0, data.count),
      rounded_(std::is_same_v<Real, double> ? 0 : data.size + 1, data.count) {
  for (Index n = 0; n < std::ssize(mirrored_); ++n)
    mirrored_[n] = offsets_[n % data.size * data.size + n / data.size];
}

// Small real matrices go several at a time, one in each SIMD lane. Large ones would overflow the
// cache, and that loop knows only symmetric matrices.
template <typename Real>
void CongruenceOf<Real>::transform(bool rough) {
  const ActivityTimer timer(Activity::rotations);
  const bool large = data_.size >= 96;
  if (large && rough) return transform_one_by_one<Real>();
  if (large || is_complex()) return transform_one_by_one<double>();
  const Index lanes = loops_.lanes;
  const auto transform_packs = [&](Index first, Index end) {
    Rows scratch(1, 2 * basis_.count() * basis_.count() * lanes);
    simd::Packed<Real> target = packed();
    target.values += first * lanes;
    loops_.transform({data_.entries.data() + first * lanes, data_.offsets.data(), data_.size,
                      (end - first) * lanes},
                     basis_.data(), basis_.stride(), basis_.count(), scratch.data(), target);
  };
  parallel_ranges(0, data_.entries.padded_length() / lanes, product_cost(data_.size),
                  transform_packs);
}

// For a packed Hermitian matrix H and stacked columns V, T is packed as V' [H H'; -H' H] V.
template <typename Real>
template <typename Sum>
void CongruenceOf<Real>::transform_one_by_one() {
  constexpr Index together = 8;  // matrices at a time, as their entries share a cache line
  constexpr Index step = 48;     // rows of the lower triangle at a time
  const Index size = data_.size;
  const Index length = data_.algebra.parts * size;
  const Eigen::MatrixX<Sum> columns = basis().template cast<Sum>();
  const auto transform_dense = [&](Eigen::MatrixX<Sum>& matrix) {
    poll_interrupt();
    if (is_complex()) {
      matrix.bottomRightCorner(size, size) = matrix.topLeftCorner(size, size);
      matrix.topRightCorner(size, size) = matrix.topLeftCorner(size, size).transpose();
      matrix.bottomLeftCorner(size, size) = -matrix.topRightCorner(size, size);
    } else {
      matrix.template triangularView<Eigen::StrictlyUpper>() = matrix.transpose();
    }
    Eigen::MatrixX<Sum> half(length, size);
    multiply(strided(matrix), strided(columns), half.data(), length);
    for (Index row = 0; row < size; row += step) {
      const Index rows = std::min(step, size - row);
      multiply(strided(columns.middleCols(row, rows)).transposed(),
               strided(half.leftCols(is_complex() ? size : row + rows)), &matrix(row, 0), length);
    }
  };
  const double cost = product_cost(length);
  parallel_items((data_.count + together - 1) / together, together * cost, [&](Index batch) {
    const Index first = batch * together;
    const Index width = std::min(together, data_.count - first);
    std::vector<Eigen::MatrixX<Sum>> dense(width);
    for (auto& matrix : dense) matrix.resize(length, length);
    const auto for_each_entry = [&](const auto& visit) {
      parallel_items(size, pass_cost(width * size), [&](Index j) {
        for (Index i = is_complex() ? 0 : j; i < size; ++i) {
          for (Index n = 0; n < width; ++n) visit(dense[n](i, j), i * size + j, n);
        }
      });
    };
    for_each_entry([&](Sum& value, Index place, Index n) {
      value = static_cast<Sum>(data_.entries.data()[data_.offsets[place] + first + n]);
    });
    parallel_items(width, cost, [&](Index n) { transform_dense(dense[n]); });
    for_each_entry([&](Sum& value, Index place, Index n) {
      entries_.data()[offsets_[place] + first + n] = static_cast<Real>(value);
    });
  });
}

template <typename Real>
void CongruenceOf<Real>::reorder(const std::vector<Index>& order) {
  for (Index n = 0; n < data_.size; ++n) {
    Index source = order[n];
    while (source < n) source = order[source];  // follow the earlier swaps
    if (source != n) swap_columns(n, source);
  }
}

template <typename Real>
void CongruenceOf<Real>::swap_columns(Index i, Index j) {
  basis_[i].swap(basis_[j]);
  entries_[i].swap(entries_[j]);
  const auto swap = [&](Real* one, Real* other) {
    std::swap_ranges(one, one + data_.count, other);
  };
  if (is_complex()) swap(row_of(i, j), row_of(j, i));
  for (Index row = 0; row < data_.size; ++row) {
    if (row == i || row == j) continue;
    swap(row_of(row, i), row_of(row, j));
    if (is_complex()) swap(row_of(i, row), row_of(j, row));
  }
}

template <typename Real>
double CongruenceOf<Real>::update_pairs(const simd::Tile& pairs, Rng* rng,
                                        const TileUpdate& update) {
  constexpr double least_split = 64 * least_task;  // a smaller T stays in one core's cache
  const simd::Tile all{0, data_.size};
  if (!may_split_ || cost_of(pairs, all) < least_split)
    return update_tiles(pairs, all, rng, update, nullptr);
  const bool is_partial = pairs.width() < data_.size;
  Log log;
  const double gain = update_group(pairs, rng, update, is_partial ? &log : nullptr);
  for (const simd::Tile& rows : columns_outside(pairs, data_.size)) replay(log, rows);
  return gain;
}

// Choosing a pair's map takes about as long as 20,000 operations on T.
template <typename Real>
double CongruenceOf<Real>::cost_of(const simd::Tile& pairs, const simd::Tile& rows) const {
  const Index parts = data_.algebra.parts;
  return static_cast<double>(parts * pair_count(pairs) *
                             (6 * parts * data_.count * rows.width() + 20'000));
}

// Keeps T right only among the group's own columns, on which alone its maps depend. So two groups
// can be updated side by side, and the block where they cross afterwards.
template <typename Real>
double CongruenceOf<Real>::update_group(const simd::Tile& pairs, Rng* rng, const TileUpdate& update,
                                        Log* log) {
  constexpr double least_group = 4 * least_task;  // which splits into four
  const Rounds rounds = cost_of(pairs, pairs) < least_group ? Rounds() : rounds_of(pairs);
  if (rounds.empty()) return update_tiles(pairs, pairs, rng, update, log);
  double gain = 0;
  for (const Round& round : rounds) {
    const std::uint64_t seed = rng ? rng->bits() : 0;
    std::array<Log, 2> logs;
    std::array<double, 2> gains{};
    const auto update_own = [&](Index n) {
      Rng own({.seed = seed, .chain = n});
      Log steps;
      steps.reserve(pair_count(round.groups[n]) / (simd::block * simd::block));
      gains[n] = update_group(round.groups[n], rng ? &own : nullptr, update, &steps);
      logs[n] = std::move(steps);
    };
    round.second_rests ? update_own(0) : parallel_halves(update_own);
    for (Index n = 0; n < 2; ++n) {
      replay(logs[n], round.groups[1 - n]);
      if (log) log->insert(log->end(), logs[n].begin(), logs[n].end());
      gain += gains[n];
    }
  }
  return gain;
}

// Rows go several at a time, since each step takes a while to load its factors.
template <typename Real>
void CongruenceOf<Real>::replay(const Log& log, const simd::Tile& rows) {
  constexpr Index together = 4;
  if (log.empty()) return;
  const Index tile_cost = 6 * simd::block * simd::block * data_.algebra.parts * data_.count;
  parallel_ranges(0, (rows.width() + together - 1) / together,
                  static_cast<double>(together * std::ssize(log) * tile_cost),
                  [&](Index first, Index end) {
                    poll_interrupt();
                    const simd::Tile some = part_of(rows, first * together, end * together);
                    for (const Step& step : log) apply(step, some);
                  });
}

// Keeps T right in `rows`, and logs what the other rows still need.
template <typename Real>
double CongruenceOf<Real>::update_tiles(const simd::Tile& pairs, const simd::Tile& rows, Rng* rng,
                                        const TileUpdate& update, Log* log) {
  double gain = 0;
  for_each_tile(pairs, is_complex(), [&](const simd::Tile& tile) {
    poll_interrupt();
    Step step;
    step.tile = tile;
    if (tile.width() > 1) {
      step.turns.scale.fill(1);
      gain += update(tile, step.turns, rng);
    } else {
      auto parts = basis_[tile.first];
      parts.head(data_.size).swap(parts.tail(data_.size));
      parts.head(data_.size) *= -1;
    }
    apply(step, rows);
    if (log) log->push_back(step);
  });
  return gain;
}

template <typename Real>
void CongruenceOf<Real>::apply(const Step& step, const simd::Tile& rows) {
  if (step.tile.width() == 1) return loops_.turn_phase(packed(), step.tile.first, rows);
  loops_.rotate_outside(packed(), step.tile, step.turns, rows);
  if (is_complex()) loops_.rotate_outside(packed().transposed(), step.tile, step.turns, rows);
}

template <typename Real>
const RowsOf<Real>& CongruenceOf<Real>::rounded(const Rows& weights) {
  if constexpr (std::is_same_v<Real, double>) {
    return weights;
  } else {
    for (Index row = 0; row < weights.count(); ++row) rounded_[row] = weights[row].cast<Real>();
    return rounded_;
  }
}

template class CongruenceOf<float>;
template class CongruenceOf<double>;

const simd::Schedule& schedule_of(const simd::Tile& tile) {
  static constexpr auto schedules =
      all_schedules(std::make_integer_sequence<Index, (simd::block + 1) * (simd::block + 1)>{});
  return schedules[tile.first_count * (simd::block + 1) + tile.second_count];
}

}  // namespace bayesjd::internal

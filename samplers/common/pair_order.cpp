#include "bayesjd/samplers/common/pair_order.hpp"

#include <algorithm>

namespace bayesjd::internal {
namespace {

// Cuts the columns between two blocks. If they are a single block, the second half is empty.
std::array<simd::Tile, 2> halves_of(Index first, Index columns) {
  const ColumnBlocks blocks(first, columns);
  const Index middle = blocks.start((blocks.count() + 1) / 2);
  return {simd::Tile{first, middle - first}, simd::Tile{middle, first + columns - middle}};
}

simd::Tile paired(const simd::Tile& one, const simd::Tile& other) {
  return {one.first, one.first_count, other.first, other.first_count};
}

Rounds rounds_across(const simd::Tile& pairs) {
  const auto [a, b] = halves_of(pairs.first, pairs.first_count);
  const auto [c, d] = halves_of(pairs.second, pairs.second_count);
  if (b.width() == 0 && d.width() == 0) return {};
  if (b.width() == 0) return {{{paired(a, c), d}, true}, {{paired(a, d), c}, true}};
  if (d.width() == 0) return {{{paired(a, c), b}, true}, {{paired(b, c), a}, true}};
  return {{{paired(a, c), paired(b, d)}}, {{paired(a, d), paired(b, c)}}};
}

}  // namespace

Index pair_count(const simd::Tile& pairs) {
  return pairs.second_count == 0 ? pairs.first_count * (pairs.first_count - 1) / 2
                                 : pairs.first_count * pairs.second_count;
}

simd::Tile part_of(const simd::Tile& tile, Index first, Index end) {
  const auto in_first = [&](Index place) { return std::min(place, tile.first_count); };
  const auto in_second = [&](Index place) {
    return std::clamp<Index>(place - tile.first_count, 0, tile.second_count);
  };
  return {tile.first + in_first(first), in_first(end) - in_first(first),
          tile.second + in_second(first), in_second(end) - in_second(first)};
}

std::array<simd::Tile, 3> columns_outside(const simd::Tile& tile, Index size) {
  const Index middle = tile.first + tile.first_count;
  const Index second = tile.second_count == 0 ? middle : tile.second;
  const Index end = second + tile.second_count;
  return {simd::Tile{0, tile.first}, simd::Tile{middle, second - middle},
          simd::Tile{end, size - end}};
}

Rounds rounds_of(const simd::Tile& pairs) {
  if (pairs.second_count > 0) return rounds_across(pairs);
  const auto [one, other] = halves_of(pairs.first, pairs.first_count);
  Rounds rounds = other.width() > 0 ? rounds_across(paired(one, other)) : Rounds();
  if (!rounds.empty()) rounds.insert(rounds.begin(), Round{{one, other}});
  return rounds;
}

}  // namespace bayesjd::internal

// The order in which the pairs of columns are updated. A `simd::Tile` of any width describes a set
// of pairs. A large set is halved again and again, into groups that share no column, and those are
// cut into tiles. The order does not depend on the number of threads, so no result does.
#pragma once

#include <array>
#include <vector>

#include "bayesjd/core/types.hpp"
#include "bayesjd/samplers/common/simd.hpp"

namespace bayesjd::internal {

// Splits the columns [first, first + columns) into as few blocks as possible, of nearly equal
// width.
class ColumnBlocks {
 public:
  ColumnBlocks(Index first, Index columns)
      : first_(first), columns_(columns), count_((columns + simd::block - 1) / simd::block) {}

  Index count() const { return count_; }
  Index start(Index block) const { return first_ + block * columns_ / count_; }
  Index width(Index block) const { return start(block + 1) - start(block); }

 private:
  Index first_;
  Index columns_;
  Index count_;
};

// Calls visit(tile) to cover each direction of each pair. A tile of one column says to multiply it
// by i, after which its pairs come again.
template <typename Visit>
void for_each_tile(const simd::Tile& pairs, bool is_complex, const Visit& visit) {
  const bool among = pairs.second_count == 0;
  const ColumnBlocks own(pairs.first, pairs.first_count);
  const ColumnBlocks others = among ? own : ColumnBlocks(pairs.second, pairs.second_count);
  for (Index a = 0; a < own.count(); ++a) {
    const Index first = own.start(a);
    const Index end = own.start(a + 1);
    const auto cross = [&] {
      for (Index b = among ? a + 1 : 0; b < others.count(); ++b)
        visit(simd::Tile{first, end - first, others.start(b), others.width(b)});
    };
    if (among && end > first + 1) visit(simd::Tile{first, end - first});
    cross();
    if (!is_complex) continue;
    for (Index column = first; column < end; ++column) {
      visit(simd::Tile{column, 1});
      if (among && column + 1 < end) visit(simd::Tile{column, 1, column + 1, end - column - 1});
    }
    cross();
  }
}

Index pair_count(const simd::Tile& pairs);

// Returns the columns at the positions [first, end) of a tile. `end` may lie beyond its width.
simd::Tile part_of(const simd::Tile& tile, Index first, Index end);

// Returns the columns before, between and after those of a tile.
std::array<simd::Tile, 3> columns_outside(const simd::Tile& tile, Index size);

// Two groups that share no column, and together have all columns of the set that they came from.
struct Round {
  std::array<simd::Tile, 2> groups;
  bool second_rests = false;  // if so, its pairs are not updated
};
using Rounds = std::vector<Round>;

// Splits a set of pairs by halving its sides. It returns no rounds if the set is a single tile.
Rounds rounds_of(const simd::Tile& pairs);

}  // namespace bayesjd::internal

// However a set of pairs is split, each pair comes once, and no two groups of a round meet.
#include "bayesjd/samplers/common/pair_order.hpp"

#include "support.hpp"

namespace bayesjd::test {
namespace {

constexpr Index most_columns = 48;

Array columns_of(const simd::Tile& tile) {
  Array counts = Array::Zero(most_columns);
  for (Index n = 0; n < tile.width(); ++n) ++counts[tile.column(n)];
  return counts;
}

// Returns a 1 above the diagonal for each pair.
Matrix pairs_of(const simd::Tile& tile) {
  Matrix counts = Matrix::Zero(most_columns, most_columns);
  if (tile.second_count > 0) {
    counts.block(tile.first, tile.second, tile.first_count, tile.second_count).setOnes();
  } else {
    counts.block(tile.first, tile.first, tile.first_count, tile.first_count)
        .triangularView<Eigen::StrictlyUpper>()
        .setOnes();
  }
  return counts;
}

Matrix pairs_visited(const simd::Tile& pairs) {
  Matrix counts = Matrix::Zero(most_columns, most_columns);
  const Rounds rounds = rounds_of(pairs);
  if (rounds.empty())
    for_each_tile(pairs, false, [&](const simd::Tile& tile) { counts += pairs_of(tile); });
  for (const Round& round : rounds) {
    REQUIRE((columns_of(round.groups[0]) + columns_of(round.groups[1]) == columns_of(pairs)).all());
    counts += pairs_visited(round.groups[0]);
    if (!round.second_rests) counts += pairs_visited(round.groups[1]);
  }
  return counts;
}

}  // namespace

TEST_CASE("the rounds of a set of pairs hold each of them once") {
  for (const Index own : {1, 3, 4, 5, 9, 17}) {
    for (const Index others : {0, 1, 4, 7, 26}) {
      const simd::Tile pairs{2, own, 3 + own, others};
      INFO(own, " columns with ", others);
      CHECK(pairs_visited(pairs) == pairs_of(pairs));
      Array all = columns_of(part_of(pairs, 0, 3)) + columns_of(part_of(pairs, 3, most_columns));
      for (const simd::Tile& rest : columns_outside(pairs, most_columns)) all += columns_of(rest);
      CHECK((all == 1).all());
    }
  }
}

}  // namespace bayesjd::test

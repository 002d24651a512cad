// Draws that spill to disk.
#include "bayesjd/engine/storage/draw_store.hpp"

#include "basics.hpp"
#include "bayesjd/core/linear_algebra.hpp"

namespace bayesjd::test {
namespace {

Index memory_maps() {
  const std::string maps = contents("/proc/self/maps");
  return std::count(maps.begin(), maps.end(), '\n');
}

Candidate records_of(Index values) {
  return counted_candidate({{{"values", {"value"}}}, {{"value", values}, {"component", 0}}}, 0);
}

}  // namespace

TEST_CASE("spilled draws of many chains take a map for each round, and do not overlap" *
          linux_only()) {
  const Scratch box;
  DrawStore store(records_of(4200), 1024, {1 << 20, box / ""});
  const Index last = store.schema().length() - 1;
  const Index maps = memory_maps();
  for (const Index draws : {1, 3}) store.resize(draws);
  CHECK(memory_maps() - maps < 100);
  for (Index n = 0; n < 3 * 1024; ++n) {
    double* record = store.record(n / 3, n % 3);
    record[0] = record[last] = static_cast<double>(n + 1);
  }
  for (const Index position : {Index{0}, last})
    CHECK(largest_difference(store.series(position).reshaped(), counting_from_one(3 * 1024)) == 0);
}

TEST_CASE("a folder that cannot take spilled draws is not said to be full") {
  const Scratch box;
  DrawStore store(records_of(4), 1, {0, box / "absent"});
  CHECK_THROWS_WITH(store.resize(1), doctest::Contains("directory); choose another folder"));
}

}  // namespace bayesjd::test

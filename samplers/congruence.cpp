#include "bayesjd/samplers/congruence.hpp"

#include <array>

#include "bayesjd/core/activity.hpp"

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

Congruence::Congruence(const PackedData& data, const simd::Loops& loops)
    : data_(data),
      loops_(loops),
      basis_(padded_size(data.size), data.size),
      entries_(data.entries.count(), data.count),
      scratch_(1, 2 * basis_.count() * basis_.count() * loops.lanes) {}

void Congruence::transform() {
  const ActivityTimer timer(Activity::rotations);
  loops_.transform(data_.entries.data(), basis_.data(), basis_.stride(), basis_.count(),
                   scratch_.data(), packed());
}

const simd::Schedule& schedule_of(const simd::Tile& tile) {
  static constexpr auto schedules =
      all_schedules(std::make_integer_sequence<Index, (simd::block + 1) * (simd::block + 1)>{});
  return schedules[tile.first_count * (simd::block + 1) + tile.second_count];
}

}  // namespace bayesjd::internal

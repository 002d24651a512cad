// The largest input that bayesjd takes. Each limit is checked before the memory is asked for.
#pragma once

#include "bayesjd/core/types.hpp"

namespace bayesjd::internal {

inline constexpr Index max_size = 2048;              // N, and channels
inline constexpr Index max_count = 10'000'000;       // K
inline constexpr Index max_values = Index{1} << 31;  // in one array, unpacked: 16 GiB
inline constexpr Index max_text_bytes = Index{1} << 32;

inline constexpr Index max_draw_bytes = Index{100} << 30;  // of one model

// Returns the number of values. Also refuses what would not fit the usable memory.
double check_value_count(const std::vector<Index>& shape);

void check_dimensions(Index size, Index count);

}  // namespace bayesjd::internal

// The largest input that bayesjd takes. Each limit is checked before the memory is asked for.
#pragma once

#include <cstdint>
#include <string_view>

#include "bayesjd/core/types.hpp"

namespace bayesjd::internal {

inline constexpr Index max_size = 2048;              // N, and channels
inline constexpr Index max_count = 10'000'000;       // K
inline constexpr Index max_values = Index{1} << 31;  // in one array, unpacked: 16 GiB
inline constexpr Index max_text_bytes = Index{1} << 32;

inline constexpr Index max_draw_bytes = Index{100} << 30;  // of one model

// `max_values`, or what fits the usable memory.
double most_values();

// Of a binary file of samples. It follows from the limit on values.
std::uintmax_t max_samples_bytes();

// Of a packed file: `max_text_bytes`, or a sixteenth of the usable memory, since a table takes many
// times the room of its text.
std::uintmax_t max_unpacked_bytes();
void check_unpacked_size(std::uintmax_t bytes);

// Refuses a table of text that would not fit the usable memory once it is split into cells.
void check_table_size(double rows, double cells);
void check_table_size(std::string_view content);

// Returns the number of values. Also refuses what would not fit the usable memory.
double check_value_count(const std::vector<Index>& shape);

void check_dimensions(Index size, Index count);

}  // namespace bayesjd::internal

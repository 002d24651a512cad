// The largest input that bayesjd takes. Each limit is checked before the memory is asked for.
#pragma once

#include <cstdint>
#include <string_view>

#include "bayesjd/core/types.hpp"

namespace bayesjd::internal {

inline constexpr Index max_size = 2048;              // rows of a matrix (N), or channels
inline constexpr Index max_count = 10'000'000;       // matrices (K)
inline constexpr Index max_values = Index{1} << 31;  // in one unpacked array: 16 GiB
inline constexpr Index max_text_bytes = Index{1} << 32;

inline constexpr Index max_draw_bytes = Index{100} << 30;  // for the draws of one model

// Returns `max_values`, or fewer if that many would not fit in the usable memory.
double most_values();

// Returns the size limit for a binary file of samples, which is 4 bytes for each allowed value.
std::uintmax_t max_samples_bytes();

// Returns the limit on what a compressed file may unpack to: `max_text_bytes`, or a sixteenth of
// the usable memory if that is less, since a parsed table takes many times the memory of its text.
std::uintmax_t max_unpacked_bytes();
void check_unpacked_size(std::uintmax_t bytes);

// Refuses a table of text that would not fit the usable memory once it is split into cells.
void check_table_size(double rows, double cells);
void check_table_size(std::string_view content);

// Returns the number of values in an array of this shape. Throws if it exceeds `most_values()`.
double check_value_count(const std::vector<Index>& shape);

void check_dimensions(Index size, Index count);

}  // namespace bayesjd::internal

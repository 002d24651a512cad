#include "bayesjd/core/platform/limits.hpp"

#include <cmath>

#include "bayesjd/core/message.hpp"
#include "bayesjd/core/platform/resources.hpp"

namespace bayesjd::internal {

// The factor 2 is there because a reader briefly holds two copies of the values.
double most_values() {
  return std::min<double>(max_values, usable_resources().bytes / (2 * sizeof(double)));
}

std::uintmax_t max_samples_bytes() {
  return static_cast<std::uintmax_t>(4 * most_values());
}

std::uintmax_t max_unpacked_bytes() {
  return static_cast<std::uintmax_t>(
      std::min<double>(max_text_bytes, usable_resources().bytes / 16));
}

void check_unpacked_size(std::uintmax_t bytes) {
  if (bytes <= max_unpacked_bytes()) return;
  refuse("unpacks to over the limit of ", max_unpacked_bytes() >> 20, " MiB; use a smaller file");
}

void check_table_size(double rows, double cells) {
  constexpr double row_bytes = 80;
  constexpr double cell_bytes = 48;
  if (row_bytes * rows + cell_bytes * cells <= usable_resources().bytes) return;
  refuse("has about ", decimal(cells, 2),
         " cells, over the limit for the memory that this process may use; split it, or save it as "
         "npy");
}

void check_table_size(std::string_view content) {
  double rows = 0;
  double cells = 0;
  char before = ' ';
  for (const char letter : content) {
    rows += letter == '\n' ? 1 : 0;
    cells += letter == ',' || letter == ';' || letter == '\t' || letter == '|' ||
                     (letter == ' ' && before >= '0' && before <= '9')
                 ? 1
                 : 0;
    before = letter;
  }
  check_table_size(rows, rows + cells);
}

double check_value_count(const std::vector<Index>& shape) {
  double values = 1;
  for (const Index extent : shape)
    values = extent == 0 ? 0 : values * std::abs(static_cast<double>(extent));
  const double most = most_values();
  if (values > most) {
    refuse("says that it holds ", decimal(values, 3), " values, over the limit of ",
           decimal(most, 3),
           " for the memory that this process may use; split the data, or copy the file again if "
           "it is damaged or truncated");
  }
  return values;
}

void check_dimensions(Index size, Index count) {
  if (size > max_size)
    refuse("the matrices are ", size, " x ", size, ", over the limit of ", max_size,
           " rows; use fewer channels or variables");
  if (count > max_count)
    refuse("there are ", count, " matrices, over the limit of ", max_count, "; use fewer");
}

}  // namespace bayesjd::internal

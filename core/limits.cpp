#include "bayesjd/core/limits.hpp"

#include <cmath>

#include "bayesjd/core/message.hpp"
#include "bayesjd/core/resources.hpp"

namespace bayesjd::internal {

double check_value_count(const std::vector<Index>& shape) {
  double values = 1;
  for (const Index extent : shape)
    values = extent == 0 ? 0 : values * std::abs(static_cast<double>(extent));
  // Reading holds the values twice for a moment.
  const double most = std::min<double>(max_values, usable_resources().bytes / (2 * sizeof(double)));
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

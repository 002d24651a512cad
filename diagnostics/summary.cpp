#include "bayesjd/diagnostics/summary.hpp"

#include <algorithm>
#include <cmath>

namespace bayesjd::internal {

double quantile(std::span<double> values, double probability) {
  bool partitioned = false;
  return interpolate_quantile(std::ssize(values), probability, [&](Index rank) {
    const auto place = values.begin() + rank;
    if (partitioned) return *std::min_element(place, values.end());
    std::nth_element(values.begin(), place, values.end());
    partitioned = true;
    return *place;
  });
}

Summary summarise(std::span<double> values) {
  const Eigen::Map<const Array> draws(values.data(), std::ssize(values));
  const double mean = draws.mean();
  // Variances of data in extreme units would overflow when squared again.
  const double unit = std::max(draws.abs().maxCoeff(), std::numeric_limits<double>::min());
  const double squares = ((draws - mean) * (1 / unit)).square().sum();
  const double sd = unit * std::sqrt(squares / static_cast<double>(draws.size() - 1));
  return {mean, sd, quantile(values, 0.05), quantile(values, 0.95)};
}

}  // namespace bayesjd::internal

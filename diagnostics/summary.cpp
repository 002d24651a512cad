#include "bayesjd/diagnostics/summary.hpp"

#include <algorithm>
#include <cmath>
#include <memory>

namespace bayesjd::internal {

namespace {

// Returns a quantile of `count` values, given only a slice of them that starts at rank `first_rank`
// and includes the ranks that the quantile needs.
double quantile_in(std::span<double> values, Index first_rank, Index count, double probability) {
  bool partitioned = false;
  return interpolate_quantile(count, probability, [&](Index rank) {
    const auto place = values.begin() + (rank - first_rank);
    if (std::exchange(partitioned, true)) return *std::min_element(place, values.end());
    std::nth_element(values.begin(), place, values.end());
    return *place;
  });
}

// Returns the 5% or 95% quantile. To save time it searches only the values beyond 1.4 sd from the
// mean, and widens the search if those are too few, as for a skewed posterior.
double tail_quantile(std::span<double> values, double mean, double sd, double probability) {
  const Index count = std::ssize(values);
  const bool low = probability < 0.5;
  const auto tail = std::make_unique_for_overwrite<double[]>(values.size());
  for (const double distance : {1.4, 1.1, 0.7}) {
    const double bound = low ? mean - distance * sd : mean + distance * sd;
    Index found = 0;
    for (const double value : values) {
      tail[found] = value;
      found += (low ? value < bound : value > bound) ? 1 : 0;
    }
    if (found >= count / 20 + 3)
      return quantile_in({tail.get(), tail.get() + found}, low ? 0 : count - found, count,
                         probability);
  }
  return quantile(values, probability);
}

}  // namespace

double quantile(std::span<double> values, double probability) {
  return quantile_in(values, 0, std::ssize(values), probability);
}

Summary summarise(std::span<double> values) {
  const Eigen::Map<const Array> draws(values.data(), std::ssize(values));
  const double mean = draws.mean();
  // The draws are rescaled, because squaring the variances of data in extreme units would overflow.
  const double unit = std::max(draws.abs().maxCoeff(), std::numeric_limits<double>::min());
  const double squares = ((draws - mean) * (1 / unit)).square().sum();
  const double sd = unit * std::sqrt(squares / static_cast<double>(draws.size() - 1));
  return {mean, sd, tail_quantile(values, mean, sd, 0.05), tail_quantile(values, mean, sd, 0.95)};
}

}  // namespace bayesjd::internal

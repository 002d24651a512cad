#include "bayesjd/diagnostics/summary.hpp"

#include <algorithm>
#include <cmath>
#include <memory>

namespace bayesjd::internal {

namespace {

// Of `count` values, of which `values` holds all those from rank `first_rank` on that the quantile
// needs.
double quantile_in(std::span<double> values, Index first_rank, Index count, double probability) {
  bool partitioned = false;
  return interpolate_quantile(count, probability, [&](Index rank) {
    const auto place = values.begin() + (rank - first_rank);
    if (std::exchange(partitioned, true)) return *std::min_element(place, values.end());
    std::nth_element(values.begin(), place, values.end());
    return *place;
  });
}

// The 5% and 95% quantiles. For most posteriors both lie beyond 1.4 sd, where there is little to
// search.
std::pair<double, double> tail_quantiles(std::span<double> values, double mean, double sd) {
  const Index count = std::ssize(values);
  const auto tails = std::make_unique_for_overwrite<double[]>(2 * values.size());
  double* const low = tails.get();
  double* const high = low + count;
  const double below = mean - 1.4 * sd;
  const double above = mean + 1.4 * sd;
  Index lows = 0;
  Index highs = 0;
  for (const double value : values) {
    low[lows] = high[highs] = value;
    lows += value < below ? 1 : 0;
    highs += value > above ? 1 : 0;
  }
  const Index needed = count / 20 + 3;
  return {lows >= needed ? quantile_in({low, low + lows}, 0, count, 0.05) : quantile(values, 0.05),
          highs >= needed ? quantile_in({high, high + highs}, count - highs, count, 0.95)
                          : quantile(values, 0.95)};
}

}  // namespace

double quantile(std::span<double> values, double probability) {
  return quantile_in(values, 0, std::ssize(values), probability);
}

Summary summarise(std::span<double> values) {
  const Eigen::Map<const Array> draws(values.data(), std::ssize(values));
  const double mean = draws.mean();
  // Variances of data in extreme units would overflow when squared again.
  const double unit = std::max(draws.abs().maxCoeff(), std::numeric_limits<double>::min());
  const double squares = ((draws - mean) * (1 / unit)).square().sum();
  const double sd = unit * std::sqrt(squares / static_cast<double>(draws.size() - 1));
  const auto [lower, upper] = tail_quantiles(values, mean, sd);
  return {mean, sd, lower, upper};
}

}  // namespace bayesjd::internal

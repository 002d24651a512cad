// The mean, the standard deviation and quantiles of one parameter's draws.
#pragma once

#include <span>

#include "bayesjd/core/types.hpp"

namespace bayesjd::internal {

struct Summary {
  double mean;
  double sd;
  double lower;  // 5%
  double upper;  // 95%
};

// R's default quantile (type 7), given the value of each rank from 0 to count - 1.
template <typename ValueAt>
double interpolate_quantile(Index count, double probability, const ValueAt& value_at) {
  const double position = 1 + static_cast<double>(count - 1) * probability;
  const auto rank = static_cast<Index>(position);
  const double weight = position - static_cast<double>(rank);
  const double below = value_at(rank - 1);
  if (weight == 0) return below;
  const double above = value_at(rank);
  return above == below ? below : (1 - weight) * below + weight * above;
}

// Both functions may reorder `values`.
double quantile(std::span<double> values, double probability);
Summary summarise(std::span<double> values);

}  // namespace bayesjd::internal

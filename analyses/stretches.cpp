#include "bayesjd/analyses/stretches.hpp"

#include <algorithm>
#include <numeric>

#include "bayesjd/analyses/sample_analysis.hpp"
#include "bayesjd/core/linear_algebra.hpp"
#include "bayesjd/core/message.hpp"
#include "bayesjd/core/symmetric_eigen.hpp"
#include "bayesjd/engine/parallel.hpp"
#include "bayesjd/signals/covariance.hpp"

namespace bayesjd::internal {
namespace {

// 50, or down to 20 if they would not be ten times as long as the slowest source's memory. None has
// under 20 samples.
Index stretch_count(const Dataset& dataset, const std::vector<Index>& lags) {
  const auto shortest = std::min_element(lags.begin(), lags.end());
  const double correlation =
      symmetric_eigen(dataset.matrices[shortest - lags.begin()]).values.cwiseAbs().maxCoeff();
  const double square = std::min(std::pow(correlation, 2 / static_cast<double>(*shortest)), 1.0);
  const Index samples = dataset.observations.samples.rows();
  const double long_enough = static_cast<double>(samples) * (1 - square) / (1 + square) / 10;
  return std::clamp<Index>(samples / 20, 1,
                           static_cast<Index>(std::clamp(long_enough, 20.0, 50.0)));
}

Index first_row(Index stretch, Index count, Index rows) {
  return stretch * rows / count;
}

// A product belongs to the stretch of its earlier sample.
std::vector<UnitSum> stretch_sums(const Dataset& dataset, std::vector<Index> lags, Index count) {
  const Observations& observations = dataset.observations;
  const Matrix white = product(observations.samples, dataset.whitening.forward.transpose());
  lags.push_back(0);
  std::vector<UnitSum> sums(lags.size(), UnitSum(white.cols(), 0, count));
  parallel_each(std::ssize(lags), [&](Index k) {
    std::vector<LaggedProducts> parts;
    double products = 0;
    for (Index n = 0; n < count; ++n) {
      parts.push_back(lagged_products(white, observations.starts, lags[k],
                                      first_row(n, count, white.rows()),
                                      first_row(n + 1, count, white.rows())));
      products += static_cast<double>(parts.back().count);
    }
    for (Index n = 0; n < count; ++n) sums[k].set(n, parts[n].sum / products);
  });
  return sums;
}

}  // namespace

Units stretch_units(const Dataset& dataset, const std::vector<Index>& lags) {
  const Index count = stretch_count(dataset, lags);
  return {.plural = "stretches",
          .group_sizes = {count},
          .sums = [&dataset, &lags, count] { return stretch_sums(dataset, lags, count); },
          .pooled = Pooled::last_sum};
}

void examine_stretches(const Units& units, Findings& findings) {
  const Index count = units.count();
  const Projection& sources = findings.projection.value();
  const auto first = [&](Index stretch) {
    return first_row(stretch, count, sources.values.rows());
  };
  Matrix power(count, sources.values.cols());
  for (Index n = 0; n < count; ++n)
    power.row(n) =
        sources.values.middleRows(first(n), first(n + 1) - first(n)).colwise().squaredNorm();
  std::vector<Index> all(count);
  std::iota(all.begin(), all.end(), 0);
  const auto name = [&](Index n) {
    return text("the stretch of rows ", sources.numbers[first(n)], " to ",
                sources.numbers[first(n + 1) - 1]);
  };
  examine_power(power, {all}, name, units, findings.result);
}

}  // namespace bayesjd::internal

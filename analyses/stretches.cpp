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

Index stretch_count(Index samples, const Matrix& lagged, Index lag) {
  const double correlation = symmetric_eigen(lagged).values.cwiseAbs().maxCoeff();
  const double square = std::min(std::pow(correlation, 2 / static_cast<double>(lag)), 1.0);
  const double long_enough = static_cast<double>(samples) * (1 - square) / (1 + square) / 10;
  return std::clamp<Index>(samples / 20, 1,
                           static_cast<Index>(std::clamp(long_enough, 20.0, 50.0)));
}

Index stretch_at(Index row, Index count, Index rows) {
  return ((row + 1) * count - 1) / rows;
}

Units stretch_units(const Dataset& dataset, const std::vector<Index>& lags) {
  const auto shortest = std::min_element(lags.begin(), lags.end());
  const Index count = stretch_count(dataset.observations.samples.rows(),
                                    dataset.matrices[shortest - lags.begin()], *shortest);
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

#include "bayesjd/analyses/common/stretches.hpp"

#include <algorithm>
#include <limits>
#include <numeric>

#include "bayesjd/analyses/common/sample_analysis.hpp"
#include "bayesjd/core/linear_algebra.hpp"
#include "bayesjd/core/message.hpp"
#include "bayesjd/data/signals/covariance.hpp"
#include "bayesjd/engine/parallel.hpp"

namespace bayesjd::internal {
namespace {

Index first_row(Index stretch, Index count, Index rows) {
  return stretch * rows / count;
}

// A lagged product of two samples is assigned to the stretch that holds the earlier one.
std::vector<UnitSum> stretch_sums(const Dataset& dataset, std::vector<Index> lags, Index count) {
  const Observations& observations = dataset.observations;
  const Matrix white = whitened_samples(dataset);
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

// If the covariances of neighbouring short blocks have correlation r, stretches of n blocks miss
// about 2 r / (1 - r^2) / n of the variance. Returns the number of stretches that misses 5%.
double most_for_power(const Matrix& white) {
  const Index count = std::min<Index>(white.rows() / 32, 256);
  const auto change_in = [&](Index n) {
    const Index first = first_row(n, count, white.rows());
    const auto block = white.middleRows(first, first_row(n + 1, count, white.rows()) - first);
    Matrix change = inner_products(block, block) / static_cast<double>(block.rows());
    change.diagonal().array() -= 1;
    return change;
  };
  constexpr Index together = 16;  // each run of blocks also needs the one before it
  Array owns = Array::Zero(count);
  Array shares = owns;
  parallel_each((count + together - 1) / together, [&](Index run) {
    Matrix last =
        run > 0 ? change_in(run * together - 1) : Matrix::Zero(white.cols(), white.cols());
    for (Index n = run * together; n < std::min((run + 1) * together, count); ++n) {
      Matrix change = change_in(n);
      owns[n] = change.squaredNorm();
      shares[n] = change.cwiseProduct(last).sum();
      last = std::move(change);
    }
  });
  const double own = owns.sum();
  const double shared = shares.sum();
  if (!(shared > 0)) return std::numeric_limits<double>::infinity();
  const double r = shared / own;
  return static_cast<double>(count) * (1 - r * r) / (40 * r);
}

}  // namespace

Matrix whitened_samples(const Dataset& dataset) {
  return mapped_rows(dataset.observations.samples, dataset.whitening.forward, dataset.centre);
}

Index stretch_count(const Matrix& white, const Matrix& lagged, Index lag) {
  const Index samples = white.rows();
  const double correlation = symmetric_eigen(lagged).values.cwiseAbs().maxCoeff();
  const double square = std::min(std::pow(correlation, 2 / static_cast<double>(lag)), 1.0);
  const double long_enough = std::min(
      static_cast<double>(samples) * (1 - square) / (1 + square) / 10, most_for_power(white));
  return std::clamp<Index>(samples / 20, 1,
                           static_cast<Index>(std::clamp(long_enough, 20.0, 50.0)));
}

Index stretch_at(Index row, Index count, Index rows) {
  return ((row + 1) * count - 1) / rows;
}

Units stretch_units(const Dataset& dataset, const std::vector<Index>& lags) {
  const auto shortest = std::min_element(lags.begin(), lags.end());
  const Index count = stretch_count(whitened_samples(dataset),
                                    dataset.matrices[shortest - lags.begin()], *shortest);
  return {.plural = "segments of the recording",
          .whole = "recording",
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
    return text("the segment from row ", sources.numbers[first(n)], " to ",
                sources.numbers[first(n + 1) - 1]);
  };
  examine_power(power, {all}, name, findings.result);
}

}  // namespace bayesjd::internal

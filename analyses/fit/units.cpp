#include "bayesjd/analyses/fit/units.hpp"

#include <algorithm>
#include <numeric>

#include "bayesjd/core/linear_algebra.hpp"
#include "bayesjd/data/signals/covariance.hpp"
#include "bayesjd/engine/parallel.hpp"

namespace bayesjd::internal {

UnitSum::UnitSum(Index size, Index first_unit, Index units)
    : size_(size), first_unit_(first_unit), triangles_(size * (size + 1) / 2, units) {}

void UnitSum::set(Index unit, const Matrix& part) {
  for (Index j = 0; j < size_; ++j)
    triangles_.col(unit).segment(j * (j + 1) / 2, j + 1) = part.col(j).head(j + 1);
}

Matrix UnitSum::weighted(const Array& weights) const {
  const Vector triangle = triangles_ * weights.segment(first_unit_, triangles_.cols()).matrix();
  Matrix sum(size_, size_);
  for (Index j = 0, next = 0; j < size_; ++j) {
    for (Index i = 0; i <= j; ++i) sum(i, j) = sum(j, i) = triangle[next++];
  }
  return sum;
}

double UnitSum::cost() const {
  return pass_cost(triangles_.size() / 4 + size_ * size_);
}

Index Units::count() const {
  return std::accumulate(group_sizes.begin(), group_sizes.end(), Index{0});
}

Index Units::independent_count() const {
  Index wholes = 0;
  for (const Part& part : parts) wholes = std::max(wholes, part.whole + 1);
  return parts.empty() ? count() : wholes;
}

bool Units::are_enough() const {
  return independent_count() >= fewest_units &&
         *std::min_element(group_sizes.begin(), group_sizes.end()) >= 4;
}

// Under Dirichlet weights of shape a, the mean of n values has the variance
// s^2 (n - 1) / (n (n a + 1)). So a = 1 - 2 / n gives s^2 / n, where the usual a = 1 gives less.
Array draw_weights(const Units& units, Rng& rng) {
  Array weights(units.count());
  Index first = 0;
  for (const Index size : units.group_sizes) {
    const Index independent = std::min(size, units.independent_count());
    rng.fill_gamma(1 - 2 / static_cast<double>(independent),
                   values_of(weights).subspan(first, size));
    first += size;
  }
  Array sizes = Array::Ones(units.count());
  if (!units.parts.empty()) {
    Array of_wholes(units.independent_count());
    for (Index n = 0; n < sizes.size(); ++n) of_wholes[units.parts[n].whole] = weights[n];
    for (Index n = 0; n < sizes.size(); ++n) {
      weights[n] = of_wholes[units.parts[n].whole];
      sizes[n] = units.parts[n].size;
    }
  }
  const Array amounts = weights * sizes;
  first = 0;
  for (const Index size : units.group_sizes) {
    weights.segment(first, size) /=
        amounts.segment(first, size).mean() / sizes.segment(first, size).mean();
    first += size;
  }
  return weights;
}

Reweighted reweighted(const std::vector<UnitSum>& sums, const Matrix& shares, Pooled pooled,
                      const Array& weights) {
  if (sums.empty()) return {.weights = weights};
  Reweighted data{.weights = Array::Ones(std::ssize(sums) - (pooled == Pooled::last_sum ? 1 : 0))};
  data.matrices.resize(sums.size());
  parallel_items(std::ssize(sums), sums.front().cost(), [&](Index k) {
    data.matrices[k] = sums[k].weighted(weights);
    if (k < shares.rows())
      data.matrices[k] /= data.weights[k] = shares.row(k).dot(weights.matrix());
  });
  if (pooled == Pooled::none) return data;
  const Spectrum spectrum =
      symmetric_eigen(pooled == Pooled::last_sum ? data.matrices.back() : mean_of(data.matrices));
  if (pooled == Pooled::last_sum) data.matrices.pop_back();
  const Vector spread = spectrum.values.cwiseMax(1e-12).cwiseSqrt();
  data.whitening = transformed(spectrum.vectors, spread.cwiseInverse().asDiagonal());
  data.unwhitening = transformed(spectrum.vectors, spread.asDiagonal());
  for (Matrix& matrix : data.matrices) matrix = transformed(data.whitening, matrix);
  return data;
}

}  // namespace bayesjd::internal

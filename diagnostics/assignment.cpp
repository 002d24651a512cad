#include "bayesjd/diagnostics/assignment.hpp"

#include <cmath>
#include <limits>
#include <tuple>

namespace bayesjd::internal {

// The Hungarian method: rows join one at a time, each along the cheapest augmenting path, while
// prices keep every reduced cost at or above zero.
std::vector<Index> best_assignment(const Matrix& benefit) {
  constexpr Index none = -1;
  const Index size = benefit.rows();
  const Matrix cost = benefit.array().isFinite().select(-benefit, 0);
  std::vector<Index> column_of(size, none);
  std::vector<Index> row_of(size, none);
  Vector row_price = Vector::Zero(size);
  Vector column_price = Vector::Zero(size);

  for (Index newcomer = 0; newcomer < size; ++newcomer) {
    Vector distance = Vector::Constant(size, std::numeric_limits<double>::infinity());
    std::vector<Index> reached_from(size, none);
    std::vector<bool> settled(size, false);
    Index column = none;
    double length = 0;
    for (Index row = newcomer; row != none; row = row_of[column]) {
      column = none;
      for (Index j = 0; j < size; ++j) {
        if (settled[j]) continue;
        const double through = length + cost(row, j) - row_price[row] - column_price[j];
        if (through < distance[j]) std::tie(distance[j], reached_from[j]) = std::pair(through, row);
        if (column == none || distance[j] < distance[column]) column = j;
      }
      settled[column] = true;
      length = distance[column];
    }
    row_price[newcomer] += length;
    for (Index j = 0; j < size; ++j) {
      if (!settled[j] || j == column) continue;
      row_price[row_of[j]] += length - distance[j];
      column_price[j] -= length - distance[j];
    }
    while (column != none) {
      row_of[column] = reached_from[column];
      std::swap(column_of[row_of[column]], column);
    }
  }
  return column_of;
}

// The greatest product of sizes. Columns whose largest entries lie in different rows have it at
// once.
std::vector<Index> scale_free_match(const Matrix& gain) {
  std::vector<Index> match(gain.cols());
  Eigen::ArrayX<bool> taken = Eigen::ArrayX<bool>::Constant(gain.rows(), false);
  for (Index m = 0; m < gain.cols(); ++m) {
    gain.col(m).cwiseAbs().maxCoeff(&match[m]);
    taken[match[m]] = true;
  }
  return taken.all() ? match : best_assignment(gain.transpose().array().abs().max(1e-300).log());
}

}  // namespace bayesjd::internal

#include "bayesjd/diagnostics/alignment.hpp"

#include <cmath>
#include <limits>
#include <numeric>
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

Aligner::Aligner(const Matrix& reference)
    : reference_(reference),
      source_(reference.cols()),
      cosine_(reference.cols()),
      row_(reference.cols()) {
  std::iota(source_.begin(), source_.end(), 0);
}

void Aligner::align(double* basis, double* eigenvalues, Index count) {
  const Eigen::Map<const RowMatrix> draw(basis, reference_.rows(), reference_.cols());
  const auto measure = [&] {
    for (Index m = 0; m < cosine_.size(); ++m)
      cosine_[m] = reference_.col(m).dot(draw.col(source_[m]));
  };
  // A cosine above 1 / sqrt(2) beats all others in its row, so the last match is still the best.
  measure();
  if (!(cosine_.array().square() > 0.5).all()) {
    source_ = best_assignment(reference_.transpose().lazyProduct(draw).cwiseAbs());
    measure();
  }
  reorder(basis, reference_.rows(), true);
  reorder(eigenvalues, count, false);
}

void Aligner::reorder(double* rows, Index count, bool flip) {
  const Index columns = row_.size();
  for (double* row = rows; row != rows + count * columns; row += columns) {
    for (Index m = 0; m < columns; ++m) {
      row_[m] = flip && cosine_[m] < 0 ? -row[source_[m]] : row[source_[m]];
    }
    Eigen::Map<Vector>(row, columns) = row_;
  }
}

}  // namespace bayesjd::internal

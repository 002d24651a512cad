// Second moments of samples, which lie one a row.
#pragma once

#include "bayesjd/core/types.hpp"
#include "bayesjd/engine/parallel.hpp"

namespace bayesjd::internal {

Matrix symmetric_part(const Matrix& matrix);

// Subtracts each column's mean. A column that is constant but for rounding becomes exactly zero.
Matrix centred(Matrix samples);

// Calls part(first, count) for blocks of the rows, in parallel, and sums what it returns, if
// anything. A block has enough rows for a product to run at full speed.
template <typename Part>
auto by_row_blocks(Index rows, Index columns, const Part& part) {
  constexpr Index block = 512;
  const auto cost = static_cast<double>(2 * block * columns * (columns + 16));
  return parallel_ranges(0, (rows + block - 1) / block, cost, [&](Index first, Index end) {
    return part(first * block, std::min(end * block, rows) - first * block);
  });
}

// Returns left' * right, for matrices with many rows.
Matrix summed_products(const Eigen::Ref<const Matrix>& left, const Eigen::Ref<const Matrix>& right);

// Subtracts `centre` from each row, and applies `map` to it.
Matrix mapped_rows(const Matrix& samples, const Matrix& map, const Vector& centre);

// The sample covariance, with the divisor n - 1.
Matrix covariance(const Matrix& samples);

// The symmetric part of E[x(t + lag) x(t)'] for each lag, of centred samples. No product reaches
// across the start of a segment; `starts` rises from 0. Every lag must be shorter than some
// segment.
Matrices lagged_covariances(const Matrix& samples, const std::vector<Index>& starts,
                            const std::vector<Index>& lags);

struct LaggedProducts {
  Matrix sum;
  Index count;
};

// The terms of one such matrix for t from `first` to before `end`.
LaggedProducts lagged_products(const Matrix& samples, const std::vector<Index>& starts, Index lag,
                               Index first, Index end);

// A selection of matrices that copies none of them.
using MatrixViews = std::vector<std::reference_wrapper<const Matrix>>;

template <typename List = Matrices>
Matrix mean_of(const List& matrices) {
  const Matrix& first = matrices[0];
  Matrix sum = Matrix::Zero(first.rows(), first.cols());
  for (const Matrix& matrix : matrices) sum += matrix;
  return sum / static_cast<double>(matrices.size());
}

// map * matrix * map', exactly symmetric.
Matrix transformed(const Matrix& map, const Matrix& matrix);

}  // namespace bayesjd::internal

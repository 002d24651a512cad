// The matrices in the samplers' layout: one row for each entry (i, j), which runs over k.
#pragma once

#include <memory>
#include <vector>

#include "bayesjd/core/types.hpp"

namespace bayesjd::internal {

// Rows of equal length, aligned and padded with zeros for the vector loops.
template <typename Real>
class RowsOf {
 public:
  using Row = Eigen::ArrayX<Real>;

  RowsOf(Index count, Index length);

  Index count() const { return count_; }
  Index padded_length() const { return padded_length_; }
  Index stride() const { return stride_; }
  Real* data(Index row = 0) { return values_.get() + row * stride_; }
  const Real* data(Index row = 0) const { return values_.get() + row * stride_; }
  Eigen::Map<Row> operator[](Index row) { return {data(row), length_}; }
  Eigen::Map<const Row> operator[](Index row) const { return {data(row), length_}; }

  // Returns a matrix view in which each stored row is a column.
  Eigen::Map<const Eigen::MatrixX<Real>, 0, Eigen::OuterStride<>> columns() const {
    return {data(), length_, count_, Eigen::OuterStride<>(stride_)};
  }

 private:
  struct Release {
    void operator()(Real* values) const;
  };

  Index count_;
  Index length_;
  Index padded_length_;
  Index stride_;
  std::unique_ptr<Real[], Release> values_;
};

using Rows = RowsOf<double>;

// Returns the N x N offsets of a symmetric matrix's entries, stored as rows `stride` apart.
std::vector<Index> packed_offsets(Index size, Index stride);

// The root mean square of all entries, without overflow.
double root_mean_square(const Matrices& matrices);

// The matrices divided by their root mean square, so that no result depends on the units.
struct PackedData {
  explicit PackedData(const Matrices& matrices)
      : PackedData(matrices, root_mean_square(matrices)) {}

  // Divides by `unit` instead, so that parameters fitted to data of that scale still apply.
  PackedData(const Matrices& matrices, double unit);

  Index size;   // N
  Index count;  // K
  double scale;

  // The symmetric parts: the N diagonal entries, then those above the diagonal.
  Rows entries;
  std::vector<Index> offsets;  // N x N, into `entries`

  Array total;          // the squared norm of each matrix
  Array antisymmetric;  // the part of `total` that is antisymmetric, which no B can explain
};

}  // namespace bayesjd::internal

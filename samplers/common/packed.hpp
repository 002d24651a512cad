// The matrices in the samplers' layout: one row for each entry (i, j), which runs over k.
//
// A Hermitian matrix S + iA is packed as the real matrix S + A, which has the same norm and the
// same diagonal. A real map of the columns acts on S and on A alike, and so on their sum.
#pragma once

#include <memory>
#include <vector>

#include "bayesjd/core/algebra.hpp"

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

// Returns the N x N offsets of a matrix's entries, stored as rows `stride` apart. The two sides of
// a real matrix share their rows.
std::vector<Index> packed_offsets(Index size, Index stride, const Algebra& algebra);

// These convert between the real form of a Hermitian matrix and S + A. Real matrices stay the same.
Matrix packed_form(const Matrix& matrix, const Algebra& algebra);
Matrix unpacked_form(const Matrix& packed, const Algebra& algebra);

// The root mean square of all entries, without overflow.
double root_mean_square(const Matrices& matrices);

// The matrices divided by their root mean square, so that no result depends on the units.
struct PackedData {
  explicit PackedData(const Matrices& matrices, const Algebra& numbers = real_numbers)
      : PackedData(matrices, root_mean_square(matrices), numbers) {}

  // Divides by `unit` instead, so that parameters fitted to data of that scale still apply.
  PackedData(const Matrices& matrices, double unit, const Algebra& numbers = real_numbers);

  // Returns the weighted sum of the matrices' symmetric or Hermitian parts, in its real form.
  Matrix weighted_sum(const Array& weights) const;

  Algebra algebra;
  Index size;   // N
  Index count;  // K
  double scale;

  // The symmetric or Hermitian parts: the N diagonal entries, and then the others.
  Rows entries;
  std::vector<Index> offsets;  // N x N, into `entries`

  Array total;          // the squared norm of each matrix
  Array antisymmetric;  // the part of `total` that is antisymmetric, which no B can explain
};

}  // namespace bayesjd::internal

#include "bayesjd/samplers/common/packed.hpp"

#include <algorithm>
#include <cmath>
#include <new>
#include <numeric>

#include "bayesjd/engine/parallel.hpp"
#include "bayesjd/samplers/common/simd.hpp"

namespace bayesjd::internal {
namespace {

constexpr std::align_val_t cache_line{64};

template <typename Real>
Index in_whole_vectors(Index length) {
  const Index width = simd::vector_bytes() / Index{sizeof(Real)};
  return (length + width - 1) / width * width;
}

// Rows a multiple of 512 bytes apart would compete for the same few cache sets.
template <typename Real>
Index stride_for(Index padded_length) {
  constexpr Index line = 64 / sizeof(Real);
  return padded_length % (8 * line) == 0 ? padded_length + line : padded_length;
}

// Keeps the symmetric part, and returns the squared norm of the rest.
double symmetrise(Matrix& matrix) {
  double squares = 0;
  for (Index j = 0; j < matrix.cols(); ++j) {
    for (Index i = 0; i < j; ++i) {
      const double gap = matrix(i, j) - matrix(j, i);
      if (gap == 0) continue;
      squares += gap * gap;
      matrix(i, j) = matrix(j, i) = (matrix(i, j) + matrix(j, i)) / 2;
    }
  }
  return squares / 2;
}

}  // namespace

template <typename Real>
RowsOf<Real>::RowsOf(Index count, Index length)
    : count_(count),
      length_(length),
      padded_length_(in_whole_vectors<Real>(length)),
      stride_(stride_for<Real>(padded_length_)),
      values_(new (cache_line) Real[count * stride_]()) {}

template <typename Real>
void RowsOf<Real>::Release::operator()(Real* values) const {
  ::operator delete[](values, cache_line);
}

template class RowsOf<float>;
template class RowsOf<double>;

std::vector<Index> packed_offsets(Index size, Index stride, const Algebra& algebra) {
  std::vector<Index> offsets(size * size);
  Index next = size;
  for (Index i = 0; i < size; ++i) {
    offsets[i * size + i] = i * stride;
    for (Index j = i + 1; j < size; ++j, next += algebra.parts) {
      offsets[i * size + j] = next * stride;
      offsets[j * size + i] = (next + algebra.parts - 1) * stride;
    }
  }
  return offsets;
}

Matrix packed_form(const Matrix& matrix, const Algebra& algebra) {
  return algebra.sum_of_parts(matrix.leftCols(algebra.size_of(matrix)));
}

Matrix unpacked_form(const Matrix& packed, const Algebra& algebra) {
  if (!algebra.is_complex()) return packed;
  Matrix parts(2 * packed.rows(), packed.cols());
  parts << packed + packed.transpose(), packed - packed.transpose();
  return algebra.real_form(parts / 2);
}

double root_mean_square(const Matrices& matrices) {
  const Index count = std::ssize(matrices);
  const double cost = pass_cost(matrices[0].size());
  Array each(count);
  parallel_items(count, cost, [&](Index k) { each[k] = matrices[k].cwiseAbs().maxCoeff(); });
  const double largest = each.maxCoeff();
  if (largest == 0) return 0;
  parallel_items(count, cost, [&](Index k) { each[k] = (matrices[k] / largest).squaredNorm(); });
  const double squares = std::accumulate(each.begin(), each.end(), 0.0);
  return largest * std::sqrt(squares / static_cast<double>(count * matrices[0].size()));
}

PackedData::PackedData(const Matrices& matrices, double unit, const Algebra& numbers)
    : algebra(numbers),
      size(algebra.size_of(matrices.front())),
      count(std::ssize(matrices)),
      scale(unit),
      entries(size + algebra.parts * size * (size - 1) / 2, count),
      offsets(packed_offsets(size, entries.stride(), algebra)),
      total(count),
      antisymmetric(count) {
  constexpr Index together = 8;  // matrices at a time, to fill one cache line of a row
  const double cost = pass_cost(together * matrices[0].size());
  parallel_items((count + together - 1) / together, cost, [&](Index batch) {
    const Index first = batch * together;
    const Index width = std::min(together, count - first);
    std::array<Matrix, together> scaled;
    for (Index n = 0; n < width; ++n) {
      Matrix& matrix = scaled[n] = matrices[first + n];
      if (scale != 1) matrix /= scale;
      total[first + n] = matrix.squaredNorm() / algebra.beta();
      antisymmetric[first + n] = symmetrise(matrix) / algebra.beta();
      if (algebra.is_complex()) matrix = packed_form(matrix, algebra);
    }
    for (Index i = 0; i < size; ++i) {
      for (Index j = algebra.is_complex() ? 0 : i; j < size; ++j) {
        double* const row = entries.data() + offsets[j * size + i] + first;
        for (Index n = 0; n < width; ++n) row[n] = scaled[n](j, i);
      }
    }
  });
}

Matrix PackedData::weighted_sum(const Array& weights) const {
  Vector sums(entries.count());
  for (Index row = 0; row < sums.size(); ++row) sums[row] = (weights * entries[row]).sum();
  const auto entry = [&](Index i, Index j) {
    return sums[offsets[i * size + j] / entries.stride()];
  };
  return unpacked_form(Matrix::NullaryExpr(size, size, entry), algebra);
}

}  // namespace bayesjd::internal

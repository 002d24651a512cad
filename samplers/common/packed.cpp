#include "bayesjd/samplers/common/packed.hpp"

#include <algorithm>
#include <cmath>
#include <new>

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

std::vector<Index> packed_offsets(Index size, Index stride) {
  std::vector<Index> offsets(size * size);
  Index next = size;
  for (Index i = 0; i < size; ++i) {
    for (Index j = i; j < size; ++j)
      offsets[i * size + j] = offsets[j * size + i] = (i == j ? i : next++) * stride;
  }
  return offsets;
}

double root_mean_square(const Matrices& matrices) {
  double largest = 0;
  for (const Matrix& matrix : matrices) largest = std::max(largest, matrix.cwiseAbs().maxCoeff());
  if (largest == 0) return 0;
  double squares = 0;
  for (const Matrix& matrix : matrices) squares += (matrix / largest).squaredNorm();
  return largest *
         std::sqrt(squares / static_cast<double>(std::ssize(matrices) * matrices[0].size()));
}

PackedData::PackedData(const Matrices& matrices, double unit)
    : size(matrices.front().rows()),
      count(std::ssize(matrices)),
      scale(unit),
      entries(size * (size + 1) / 2, count),
      offsets(packed_offsets(size, entries.stride())),
      total(count),
      antisymmetric(count) {
  constexpr Index together = 8;  // matrices at a time, to fill one cache line of a row
  Matrices scaled(std::min(together, count));
  for (Index first = 0; first < count; first += together) {
    const Index width = std::min(together, count - first);
    for (Index n = 0; n < width; ++n) {
      const Matrix& matrix = scaled[n] = matrices[first + n] / scale;
      total[first + n] = matrix.squaredNorm();
      antisymmetric[first + n] = (matrix - matrix.transpose()).squaredNorm() / 4;
    }
    for (Index i = 0; i < size; ++i) {
      for (Index j = i; j < size; ++j) {
        double* const row = entries.data() + offsets[i * size + j] + first;
        for (Index n = 0; n < width; ++n) row[n] = (scaled[n](i, j) + scaled[n](j, i)) / 2;
      }
    }
  }
}

}  // namespace bayesjd::internal

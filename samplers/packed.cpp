#include "bayesjd/samplers/packed.hpp"

#include <algorithm>
#include <cmath>
#include <new>

#include "bayesjd/samplers/simd.hpp"

namespace bayesjd::internal {
namespace {

constexpr std::align_val_t cache_line{64};

// Rows a multiple of 512 bytes apart would compete for the same few cache sets.
Index stride_for(Index padded_length) {
  return padded_length % 64 == 0 ? padded_length + 8 : padded_length;
}

}  // namespace

Rows::Rows(Index count, Index length)
    : count_(count),
      length_(length),
      padded_length_((length + simd::width() - 1) / simd::width() * simd::width()),
      stride_(stride_for(padded_length_)),
      values_(new (cache_line) double[count * stride_]()) {}

void Rows::Release::operator()(double* values) const {
  ::operator delete[](values, cache_line);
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
      offsets(size * size),
      total(count),
      antisymmetric(count) {
  Index next = size;
  for (Index i = 0; i < size; ++i) {
    for (Index j = i; j < size; ++j) {
      offsets[i * size + j] = offsets[j * size + i] = (i == j ? i : next++) * entries.stride();
    }
  }
  Matrix matrix(size, size);
  for (Index k = 0; k < count; ++k) {
    matrix = matrices[k] / scale;
    total[k] = matrix.squaredNorm();
    antisymmetric[k] = (matrix - matrix.transpose()).squaredNorm() / 4;
    for (Index i = 0; i < size; ++i) {
      for (Index j = i; j < size; ++j) {
        entries.data()[offsets[i * size + j] + k] = (matrix(i, j) + matrix(j, i)) / 2;
      }
    }
  }
}

}  // namespace bayesjd::internal

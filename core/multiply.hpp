// A matrix product that picks the widest SIMD instructions at run time. Eigen fixes its instruction
// set at compile time, and the threads of a BLAS would change the last digits of the results.
#pragma once

#include <cstddef>

namespace bayesjd::internal {

// Entry (i, j) is values[i * row_step + j * column_step].
template <typename Real>
struct Strided {
  const Real* values;
  std::ptrdiff_t rows;
  std::ptrdiff_t columns;
  std::ptrdiff_t row_step;
  std::ptrdiff_t column_step;

  Strided transposed() const { return {values, columns, rows, column_step, row_step}; }
};

// Makes a view of an Eigen matrix, block or map.
template <typename Dense>
Strided<typename Dense::Scalar> strided(const Dense& dense) {
  return {dense.data(), dense.rows(), dense.cols(), dense.rowStride(), dense.colStride()};
}

// Writes left * right to a column-major target, whose columns lie `stride` apart.
void multiply(const Strided<double>& left, const Strided<double>& right, double* target,
              std::ptrdiff_t stride);
void multiply(const Strided<float>& left, const Strided<float>& right, float* target,
              std::ptrdiff_t stride);

}  // namespace bayesjd::internal

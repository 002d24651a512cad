// SIMD loops for logarithms, cube roots and sums of products, chosen for the processor at run time.
#pragma once

#include <cstddef>

namespace bayesjd::internal {

// The sum of weights[n] log(values[n]), for positive values.
double weighted_log_sum(const double* weights, const double* values, std::ptrdiff_t count);

// Adds left[r][i] * right[r][i] to sum[i], for the rows r < count and for i < length. The rows lie
// a stride apart, and must be aligned and padded as in `RowsOf` (samplers/common/packed.hpp).
void sum_products(const float* left, std::ptrdiff_t stride, const float* right,
                  std::ptrdiff_t right_stride, std::ptrdiff_t count, std::ptrdiff_t length,
                  float* sum);
void sum_products(const double* left, std::ptrdiff_t stride, const double* right,
                  std::ptrdiff_t right_stride, std::ptrdiff_t count, std::ptrdiff_t length,
                  double* sum);

// With d = shapes[n] - 1/3, sets roots[n] to the cube root of values[n] / d and divides noise[n] by
// sqrt(9 d). The root is accurate to rounding only if values[n] / d lies between 1/4 and 4.
void to_gamma_roots(const double* shapes, const double* values, std::ptrdiff_t count, double* roots,
                    double* noise);

}  // namespace bayesjd::internal

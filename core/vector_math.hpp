// Logarithms, roots and sums of products of many values, in the widest vectors that the processor
// has.
#pragma once

#include <cstddef>

namespace bayesjd::internal {

// The sum of weights[n] log(values[n]), for positive values.
double weighted_log_sum(const double* weights, const double* values, std::ptrdiff_t count);

// Adds left[r][i] right[r][i] to sum[i], for `count` rows r of each that lie a stride apart. Rows
// are aligned and padded as those of `Rows` are.
void sum_products(const float* left, std::ptrdiff_t stride, const float* right,
                  std::ptrdiff_t right_stride, std::ptrdiff_t count, std::ptrdiff_t length,
                  float* sum);
void sum_products(const double* left, std::ptrdiff_t stride, const double* right,
                  std::ptrdiff_t right_stride, std::ptrdiff_t count, std::ptrdiff_t length,
                  double* sum);

// With d = shapes[n] - 1/3: roots[n] is the cube root of values[n] / d, exact to rounding if that
// lies between 1/4 and 4, and noise[n] is divided by sqrt(9 d).
void to_gamma_roots(const double* shapes, const double* values, std::ptrdiff_t count, double* roots,
                    double* noise);

}  // namespace bayesjd::internal

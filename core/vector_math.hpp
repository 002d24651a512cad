// SIMD loops for logarithms, cube roots and sums of products, chosen for the processor at run time.
#pragma once

#include <array>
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

// Subtracts from `target` the first `count` columns, each times its factor. The columns have that
// length and lie `stride` apart. The factors lie `step` apart.
void subtract_columns(const double* columns, std::ptrdiff_t stride, const double* factors,
                      std::ptrdiff_t step, std::ptrdiff_t count, std::ptrdiff_t length,
                      double* target);

// Returns the sums of weights[n] / (shift + values[n]), and of that times values[n] / (shift +
// values[n]).
std::array<double, 2> shifted_inverse_sums(const double* weights, const double* values,
                                           double shift, std::ptrdiff_t count);

// The arithmetic of `Rng::relax_gammas`, for a batch of values.
struct GammaProposals {
  static constexpr std::size_t most = 64;

  // Fills the other two arrays, given standard normals in `noise`. A hazard is at least minus the
  // log of the probability of acceptance. It is infinite if the proposal is not valid: if that is
  // not positive, the shape is under 1, or the value is not within a factor 4 of the shape less
  // 1/3.
  void make(const double* shapes, const double* values, std::ptrdiff_t count, double strength);

  std::array<double, most> noise;
  std::array<double, most> proposal;
  std::array<double, most> hazard;
};

}  // namespace bayesjd::internal

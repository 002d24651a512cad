#include "bayesjd/core/vector_math.hpp"

#include <cmath>

#include "bayesjd/core/vector_targets.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "bayesjd/core/vector_math.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include <hwy/contrib/math/math-inl.h>

HWY_BEFORE_NAMESPACE();
namespace bayesjd::internal::vector_math::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

using Size = std::ptrdiff_t;
using Tag = hn::CappedTag<double, 8>;
constexpr Size lanes = hn::MaxLanes(Tag{});

double log_sum(const double* weights, const double* values, Size count) {
  const Tag tag;
  auto sums = hn::Zero(tag);
  Size n = 0;
  for (; n + lanes <= count; n += lanes)
    sums = hn::MulAdd(hn::LoadU(tag, weights + n), hn::Log(tag, hn::LoadU(tag, values + n)), sums);
  double sum = hn::GetLane(hn::SumOfLanes(tag, sums));
  for (; n < count; ++n) sum += weights[n] * std::log(values[n]);
  return sum;
}

template <typename Real>
void add_products(const Real* left, Size stride, const Real* right, Size right_stride, Size count,
                  Size length, Real* sum) {
  const hn::CappedTag<Real, 64 / sizeof(Real)> tag;
  for (Size i = 0; i < length; i += hn::MaxLanes(tag)) {
    const auto add_row = [&](Size row, auto to) HWY_ATTR {
      return hn::MulAdd(hn::Load(tag, left + row * stride + i),
                        hn::Load(tag, right + row * right_stride + i), to);
    };
    auto even = hn::Load(tag, sum + i);
    auto odd = hn::Zero(tag);
    for (Size row = 1; row < count; row += 2) {
      even = add_row(row - 1, even);
      odd = add_row(row, odd);
    }
    hn::Store((count % 2 == 1 ? add_row(count - 1, even) : even) + odd, tag, sum + i);
  }
}

constexpr auto& float_products = add_products<float>;
constexpr auto& double_products = add_products<double>;

// Newton's method for x^(-1/3) needs no division. The starting value is within 6% of that root.
template <typename AnyTag>
HWY_INLINE void root_pack(AnyTag tag, const double* shapes, const double* values, double* roots,
                          double* noise) {
  const auto third = hn::Set(tag, 1.0 / 3);
  const auto one = hn::Set(tag, 1);
  const auto inverse_d = one / (hn::LoadU(tag, shapes) - third);
  const auto x = hn::LoadU(tag, values) * inverse_d;
  auto inverse = (one + one + x) / (one + x + x);
  for (int step = 0; step < 4; ++step)
    inverse =
        hn::MulAdd(third * inverse, hn::NegMulAdd(x * inverse, inverse * inverse, one), inverse);
  hn::StoreU(x * inverse * inverse, tag, roots);
  hn::StoreU(hn::LoadU(tag, noise) * third * hn::Sqrt(inverse_d), tag, noise);
}

void gamma_roots(const double* shapes, const double* values, Size count, double* roots,
                 double* noise) {
  Size n = 0;
  for (; n + lanes <= count; n += lanes)
    root_pack(Tag{}, shapes + n, values + n, roots + n, noise + n);
  for (; n < count; ++n)
    root_pack(hn::CappedTag<double, 1>{}, shapes + n, values + n, roots + n, noise + n);
}

}  // namespace bayesjd::internal::vector_math::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace bayesjd::internal {
namespace vector_math {
HWY_EXPORT(log_sum);
HWY_EXPORT(float_products);
HWY_EXPORT(double_products);
HWY_EXPORT(gamma_roots);
}  // namespace vector_math

double weighted_log_sum(const double* weights, const double* values, std::ptrdiff_t count) {
  using namespace vector_math;
  return HWY_DYNAMIC_DISPATCH(log_sum)(weights, values, count);
}

void sum_products(const float* left, std::ptrdiff_t stride, const float* right,
                  std::ptrdiff_t right_stride, std::ptrdiff_t count, std::ptrdiff_t length,
                  float* sum) {
  using namespace vector_math;
  HWY_DYNAMIC_DISPATCH(float_products)(left, stride, right, right_stride, count, length, sum);
}

void sum_products(const double* left, std::ptrdiff_t stride, const double* right,
                  std::ptrdiff_t right_stride, std::ptrdiff_t count, std::ptrdiff_t length,
                  double* sum) {
  using namespace vector_math;
  HWY_DYNAMIC_DISPATCH(double_products)(left, stride, right, right_stride, count, length, sum);
}

void to_gamma_roots(const double* shapes, const double* values, std::ptrdiff_t count, double* roots,
                    double* noise) {
  using namespace vector_math;
  HWY_DYNAMIC_DISPATCH(gamma_roots)(shapes, values, count, roots, noise);
}

}  // namespace bayesjd::internal
#endif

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

// Calls visit(tag, n) for whole vectors from each n on, and then for the single values that are
// left.
template <typename Visit>
HWY_INLINE void for_each_pack(Size count, const Visit& visit) {
  Size n = 0;
  for (; n + lanes <= count; n += lanes) visit(Tag{}, n);
  for (; n < count; ++n) visit(hn::CappedTag<double, 1>{}, n);
}

// A last vector that overlaps the one before it is cheaper than single values. So it is computed
// first, from values that are not yet changed, and stored last.
void subtract(const double* columns, Size stride, const double* factors, Size step, Size count,
              Size length, double* target) {
  const auto reduced = [&](auto tag, Size n) HWY_ATTR {
    auto even = hn::LoadU(tag, target + n);
    auto odd = hn::Zero(tag);
    const auto take = [&](Size c, auto from) HWY_ATTR {
      return hn::NegMulAdd(hn::LoadU(tag, columns + c * stride + n),
                           hn::Set(tag, factors[c * step]), from);
    };
    for (Size c = 1; c < count; c += 2) {
      even = take(c - 1, even);
      odd = take(c, odd);
    }
    return (count % 2 == 1 ? take(count - 1, even) : even) + odd;
  };
  if (length < lanes) {
    for (Size n = 0; n < length; ++n)
      target[n] = hn::GetLane(reduced(hn::CappedTag<double, 1>{}, n));
    return;
  }
  const auto last = reduced(Tag{}, length - lanes);
  for (Size n = 0; n + lanes < length; n += lanes) hn::StoreU(reduced(Tag{}, n), Tag{}, target + n);
  hn::StoreU(last, Tag{}, target + length - lanes);
}

std::array<double, 2> inverse_sums(const double* weights, const double* values, double shift,
                                   Size count) {
  const Tag tag;
  auto first = hn::Zero(tag);
  auto second = hn::Zero(tag);
  Size n = 0;
  for (; n + lanes <= count; n += lanes) {
    const auto value = hn::LoadU(tag, values + n);
    const auto inverse = hn::Set(tag, 1) / (hn::Set(tag, shift) + value);
    const auto term = hn::LoadU(tag, weights + n) * inverse;
    first += term;
    second = hn::MulAdd(term, value * inverse, second);
  }
  std::array sums = {hn::GetLane(hn::SumOfLanes(tag, first)),
                     hn::GetLane(hn::SumOfLanes(tag, second))};
  for (; n < count; ++n) {
    const double inverse = 1 / (shift + values[n]);
    sums[0] += weights[n] * inverse;
    sums[1] += weights[n] * inverse * values[n] * inverse;
  }
  return sums;
}

// Newton's method for x^(-1/3) needs no division. The starting value is within 6% of that root.
void propose_gammas(const double* shapes, const double* values, Size count, double strength,
                    GammaProposals& out) {
  const double kept = std::sqrt(1 - strength * strength);
  for_each_pack(count, [&](auto tag, Size n) HWY_ATTR {
    const auto all = [&](double value) HWY_ATTR { return hn::Set(tag, value); };
    const auto one = all(1);
    const auto third = all(1.0 / 3);
    const auto shape = hn::LoadU(tag, shapes + n);
    const auto d = shape - third;
    const auto inverse_d = one / d;
    const auto x = hn::LoadU(tag, values + n) * inverse_d;
    auto inverse = (one + one + x) / (one + x + x);
    for (int step = 0; step < 4; ++step)
      inverse =
          hn::MulAdd(third * inverse, hn::NegMulAdd(x * inverse, inverse * inverse, one), inverse);
    const auto from = x * inverse * inverse - one;
    const auto to =
        all(kept / 3) * hn::Sqrt(inverse_d) * hn::LoadU(tag, &out.noise[n]) - all(strength) * from;
    const auto root = one + to;
    const auto is_usual =
        hn::And(hn::And(x > all(0.25), x < all(4)), hn::And(shape >= one, root > all(0)));
    const auto hazard = all(0.75) * d * (to * to) * (to * to) / hn::Min(one, root);
    hn::StoreU(d * root * root * root, tag, &out.proposal[n]);
    hn::StoreU(hn::IfThenElse(is_usual, hazard, all(HUGE_VAL)), tag, &out.hazard[n]);
  });
}

}  // namespace bayesjd::internal::vector_math::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace bayesjd::internal {
namespace vector_math {
HWY_EXPORT(log_sum);
HWY_EXPORT(float_products);
HWY_EXPORT(double_products);
HWY_EXPORT(subtract);
HWY_EXPORT(inverse_sums);
HWY_EXPORT(propose_gammas);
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

void subtract_columns(const double* columns, std::ptrdiff_t stride, const double* factors,
                      std::ptrdiff_t step, std::ptrdiff_t count, std::ptrdiff_t length,
                      double* target) {
  using namespace vector_math;
  HWY_DYNAMIC_DISPATCH(subtract)(columns, stride, factors, step, count, length, target);
}

std::array<double, 2> shifted_inverse_sums(const double* weights, const double* values,
                                           double shift, std::ptrdiff_t count) {
  using namespace vector_math;
  return HWY_DYNAMIC_DISPATCH(inverse_sums)(weights, values, shift, count);
}

void GammaProposals::make(const double* shapes, const double* values, std::ptrdiff_t count,
                          double strength) {
  using namespace vector_math;
  HWY_DYNAMIC_DISPATCH(propose_gammas)(shapes, values, count, strength, *this);
}

}  // namespace bayesjd::internal
#endif

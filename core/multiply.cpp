#include "bayesjd/core/multiply.hpp"

#include <algorithm>

#include "bayesjd/core/vector_targets.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "bayesjd/core/multiply.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace bayesjd::internal::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

using Size = std::ptrdiff_t;
template <typename Real>
using Tag = hn::CappedTag<Real, 64 / sizeof(Real)>;
template <typename Real>
using PackOf = hn::Vec<Tag<Real>>;
template <typename Real>
constexpr Size lanes = hn::MaxLanes(Tag<Real>{});

// A pack is one SIMD vector. These sizes keep 12 packs of the result in registers, and a panel of
// the left factor in the first-level cache.
constexpr Size most_packs = 3;
constexpr Size most_depth = 2048 / (most_packs * lanes<double>);

// Copies a few rows of the left factor (a panel), and pads them with zeros to whole packs.
template <typename Real, Size Packs>
HWY_INLINE void copy_panel(const Strided<Real>& left, Real* HWY_RESTRICT panel) {
  constexpr Size height = Packs * lanes<Real>;
  if (left.row_step == 1 && left.rows == height) {
    for (Size n = 0; n < left.columns; ++n) {
      for (Size i = 0; i < height; i += lanes<Real>)
        hn::Store(hn::LoadU(Tag<Real>{}, left.values + n * left.column_step + i), Tag<Real>{},
                  panel + n * height + i);
    }
    return;
  }
  for (Size i = 0; i < height; ++i) {
    for (Size n = 0; n < left.columns; ++n)
      panel[n * height + i] =
          i < left.rows ? left.values[i * left.row_step + n * left.column_step] : 0;
  }
}

template <typename Real>
HWY_INLINE void put(PackOf<Real> sum, bool adding, Size count, Real* target) {
  if (count >= lanes<Real>)
    return hn::StoreU(adding ? sum + hn::LoadU(Tag<Real>{}, target) : sum, Tag<Real>{}, target);
  HWY_ALIGN Real values[lanes<Real>];
  hn::Store(sum, Tag<Real>{}, values);
  for (Size i = 0; i < count; ++i) target[i] = adding ? target[i] + values[i] : values[i];
}

template <typename Real, Size Packs>
void multiply_panel(const Strided<Real>& left, const Strided<Real>& right, bool adding,
                    Real* target, Size stride) {
  constexpr Size width = Packs == most_packs ? 4 : 6;
  HWY_ALIGN Real panel[most_depth * Packs * lanes<Real>];
  copy_panel<Real, Packs>(left, panel);
  const Size depth = left.columns;
  const Size step = right.row_step;
  for (Size first = 0; first < right.columns; first += width) {
    const Real* factors[width];
    for (Size j = 0; j < width; ++j)
      factors[j] = right.values + std::min(first + j, right.columns - 1) * right.column_step;
    PackOf<Real> sum[width * Packs];
#pragma GCC unroll 12
    for (Size s = 0; s < width * Packs; ++s) sum[s] = hn::Zero(Tag<Real>{});
    for (Size n = 0; n < depth; ++n) {
#pragma GCC unroll 12
      for (Size s = 0; s < width * Packs; ++s) {
        sum[s] = hn::MulAdd(hn::Load(Tag<Real>{}, panel + (n * Packs + s % Packs) * lanes<Real>),
                            hn::Set(Tag<Real>{}, factors[s / Packs][n * step]), sum[s]);
      }
    }
    if (!adding && left.rows == Packs * lanes<Real> && first + width <= right.columns) {
#pragma GCC unroll 12
      for (Size s = 0; s < width * Packs; ++s)
        hn::StoreU(sum[s], Tag<Real>{},
                   target + (first + s / Packs) * stride + s % Packs * lanes<Real>);
      continue;
    }
#pragma GCC unroll 12
    for (Size s = 0; s < width * Packs; ++s) {
      const Size row = s % Packs * lanes<Real>;
      const Size column = first + s / Packs;
      if (column < right.columns)
        put(sum[s], adding, left.rows - row, target + column * stride + row);
    }
  }
}

// Works on 192 columns of the right factor at a time, so that they stay in the second-level cache.
template <typename Real>
void multiply_blocks(const Strided<Real>& left, const Strided<Real>& right, Real* target,
                     Size stride) {
  constexpr Size most_columns = 192;
  if (left.rows == 0) return;
  if (left.columns == 0) {
    for (Size column = 0; column < right.columns; ++column)
      std::fill_n(target + column * stride, left.rows, Real{0});
    return;
  }
  const Size parts = (left.columns + most_depth - 1) / most_depth;
  for (Size column = 0; column < right.columns; column += most_columns) {
    for (Size part = 0; part < parts; ++part) {
      const Size first = part * left.columns / parts;
      const Size depth = (part + 1) * left.columns / parts - first;
      const Strided<Real> factors{
          right.values + first * right.row_step + column * right.column_step, depth,
          std::min(most_columns, right.columns - column), right.row_step, right.column_step};
      for (Size row = 0, height = 0; row < left.rows; row += height) {
        // The last four packs are split 2 + 2, since a panel of one pack stalls on its own sums.
        const Size packs = (left.rows - row + lanes<Real> - 1) / lanes<Real>;
        height = (packs == 4 ? 2 : most_packs) * lanes<Real>;
        const Strided<Real> rows{left.values + row * left.row_step + first * left.column_step,
                                 std::min(height, left.rows - row), depth, left.row_step,
                                 left.column_step};
        const auto work = rows.rows > 2 * lanes<Real> ? &multiply_panel<Real, 3>
                          : rows.rows > lanes<Real>   ? &multiply_panel<Real, 2>
                                                      : &multiply_panel<Real, 1>;
        work(rows, factors, part > 0, target + column * stride + row, stride);
      }
    }
  }
}

void multiply_doubles(const Strided<double>& left, const Strided<double>& right, double* target,
                      Size stride) {
  multiply_blocks(left, right, target, stride);
}

void multiply_floats(const Strided<float>& left, const Strided<float>& right, float* target,
                     Size stride) {
  multiply_blocks(left, right, target, stride);
}

}  // namespace bayesjd::internal::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace bayesjd::internal {

HWY_EXPORT(multiply_doubles);
HWY_EXPORT(multiply_floats);

void multiply(const Strided<double>& left, const Strided<double>& right, double* target,
              std::ptrdiff_t stride) {
  HWY_DYNAMIC_DISPATCH(multiply_doubles)(left, right, target, stride);
}

void multiply(const Strided<float>& left, const Strided<float>& right, float* target,
              std::ptrdiff_t stride) {
  HWY_DYNAMIC_DISPATCH(multiply_floats)(left, right, target, stride);
}

}  // namespace bayesjd::internal
#endif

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
using Tag = hn::CappedTag<double, 8>;
using Pack = hn::Vec<Tag>;
constexpr Size lanes = hn::MaxLanes(Tag{});

// A block of 3 x 4 packs of the target stays in registers, and a panel of the left factor in the
// first-level cache.
constexpr Size most_packs = 3;
constexpr Size width = 4;
constexpr Size most_depth = 2048 / (most_packs * lanes);

// A panel: some rows of the left factor, padded with zeros to whole packs.
template <Size Packs>
HWY_INLINE void copy_panel(const Strided& left, double* HWY_RESTRICT panel) {
  constexpr Size height = Packs * lanes;
  if (left.row_step == 1 && left.rows == height) {
    for (Size n = 0; n < left.columns; ++n) {
      for (Size i = 0; i < height; i += lanes)
        hn::Store(hn::LoadU(Tag{}, left.values + n * left.column_step + i), Tag{},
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

HWY_INLINE void put(Pack sum, bool adding, Size count, double* target) {
  if (count >= lanes) return hn::StoreU(adding ? sum + hn::LoadU(Tag{}, target) : sum, Tag{}, target);
  HWY_ALIGN double values[lanes];
  hn::Store(sum, Tag{}, values);
  for (Size i = 0; i < count; ++i) target[i] = adding ? target[i] + values[i] : values[i];
}

template <Size Packs>
void multiply_panel(const Strided& left, const Strided& right, bool adding, double* target,
                    Size stride) {
  HWY_ALIGN double panel[most_depth * Packs * lanes];
  copy_panel<Packs>(left, panel);
  const Size depth = left.columns;
  const Size step = right.row_step;
  for (Size first = 0; first < right.columns; first += width) {
    const double* factors[width];
    for (Size j = 0; j < width; ++j)
      factors[j] = right.values + std::min(first + j, right.columns - 1) * right.column_step;
    Pack sum[width * Packs];
#pragma GCC unroll 12
    for (Size s = 0; s < width * Packs; ++s) sum[s] = hn::Zero(Tag{});
    for (Size n = 0; n < depth; ++n) {
#pragma GCC unroll 12
      for (Size s = 0; s < width * Packs; ++s) {
        sum[s] = hn::MulAdd(hn::Load(Tag{}, panel + (n * Packs + s % Packs) * lanes),
                            hn::Set(Tag{}, factors[s / Packs][n * step]), sum[s]);
      }
    }
#pragma GCC unroll 12
    for (Size s = 0; s < width * Packs; ++s) {
      const Size row = s % Packs * lanes;
      const Size column = first + s / Packs;
      if (column < right.columns)
        put(sum[s], adding, left.rows - row, target + column * stride + row);
    }
  }
}

// So many columns of the right factor stay in the second-level cache while the panels pass.
void multiply_blocks(const Strided& left, const Strided& right, double* target, Size stride) {
  constexpr Size most_columns = 192;
  constexpr Size height = most_packs * lanes;
  const Size parts = std::max<Size>((left.columns + most_depth - 1) / most_depth, 1);
  for (Size column = 0; column < right.columns; column += most_columns) {
    for (Size part = 0; part < parts; ++part) {
      const Size first = part * left.columns / parts;
      const Size depth = (part + 1) * left.columns / parts - first;
      const Strided factors{right.values + first * right.row_step + column * right.column_step,
                            depth, std::min(most_columns, right.columns - column), right.row_step,
                            right.column_step};
      for (Size row = 0; row < left.rows; row += height) {
        const Strided rows{left.values + row * left.row_step + first * left.column_step,
                           std::min(height, left.rows - row), depth, left.row_step,
                           left.column_step};
        const auto work = rows.rows > 2 * lanes ? &multiply_panel<3>
                          : rows.rows > lanes   ? &multiply_panel<2>
                                                : &multiply_panel<1>;
        work(rows, factors, part > 0, target + column * stride + row, stride);
      }
    }
  }
}

}  // namespace bayesjd::internal::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace bayesjd::internal {

HWY_EXPORT(multiply_blocks);

void multiply(const Strided& left, const Strided& right, double* target, std::ptrdiff_t stride) {
  HWY_DYNAMIC_DISPATCH(multiply_blocks)(left, right, target, stride);
}

}  // namespace bayesjd::internal
#endif

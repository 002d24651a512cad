#include "bayesjd/samplers/common/congruence.hpp"

#include <array>

#include "bayesjd/core/multiply.hpp"
#include "bayesjd/core/platform/activity.hpp"
#include "bayesjd/core/platform/interrupt.hpp"

namespace bayesjd::internal {
namespace {

template <Index... Shape>
constexpr auto all_schedules(std::integer_sequence<Index, Shape...> /*shapes*/) {
  return std::array{simd::Schedule(Shape / (simd::block + 1), Shape % (simd::block + 1))...};
}

Index padded_size(Index size) {
  return (size + simd::block - 1) / simd::block * simd::block;
}

}  // namespace

template <typename Real>
CongruenceOf<Real>::CongruenceOf(const PackedData& data, const simd::LoopsOf<Real>& loops)
    : data_(data),
      loops_(loops),
      basis_(padded_size(data.size), data.algebra.parts * data.size),
      entries_(data.entries.count(), data.count),
      offsets_(packed_offsets(data.size, entries_.stride(), data.algebra)),
      mirrored_(is_complex() ? offsets_.size() : 0),
      real_part_(is_complex() ? 1 : 0, data.count),
      rounded_(std::is_same_v<Real, double> ? 0 : data.size + 1, data.count) {
  for (Index n = 0; n < std::ssize(mirrored_); ++n)
    mirrored_[n] = offsets_[n % data.size * data.size + n / data.size];
}

// Small real matrices go several at a time, one in each SIMD lane. Large ones would overflow the
// cache, and that loop knows only symmetric matrices.
template <typename Real>
void CongruenceOf<Real>::transform(bool rough) {
  const ActivityTimer timer(Activity::rotations);
  const bool large = data_.size >= 96;
  if (large && rough) return transform_one_by_one<Real>();
  if (large || is_complex()) return transform_one_by_one<double>();
  Rows scratch(1, 2 * basis_.count() * basis_.count() * loops_.lanes);
  loops_.transform(
      {data_.entries.data(), data_.offsets.data(), data_.size, data_.entries.padded_length()},
      basis_.data(), basis_.stride(), basis_.count(), scratch.data(), packed());
}

// For a packed Hermitian matrix H and stacked columns V, T is packed as V' [H H'; -H' H] V.
template <typename Real>
template <typename Sum>
void CongruenceOf<Real>::transform_one_by_one() {
  constexpr Index together = 8;  // matrices at a time, as their entries share a cache line
  constexpr Index step = 48;     // rows of the lower triangle at a time
  const Index size = data_.size;
  const Index length = data_.algebra.parts * size;
  const Eigen::MatrixX<Sum> columns = basis().template cast<Sum>();
  Eigen::MatrixX<Sum> half = Eigen::MatrixX<Sum>::Zero(length, size);
  std::vector dense(std::min(together, data_.count),
                    Eigen::MatrixX<Sum>::Zero(length, length).eval());
  const auto for_each_entry = [&](Index width, const auto& visit) {
    for (Index j = 0; j < size; ++j) {
      for (Index i = is_complex() ? 0 : j; i < size; ++i) {
        for (Index n = 0; n < width; ++n) visit(dense[n](i, j), i * size + j, n);
      }
    }
  };
  for (Index first = 0; first < data_.count; first += together) {
    const Index width = std::min(together, data_.count - first);
    for_each_entry(width, [&](Sum& value, Index place, Index n) {
      value = static_cast<Sum>(data_.entries.data()[data_.offsets[place] + first + n]);
    });
    for (Index n = 0; n < width; ++n) {
      poll_interrupt();
      Eigen::MatrixX<Sum>& matrix = dense[n];
      if (is_complex()) {
        matrix.bottomRightCorner(size, size) = matrix.topLeftCorner(size, size);
        matrix.topRightCorner(size, size) = matrix.topLeftCorner(size, size).transpose();
        matrix.bottomLeftCorner(size, size) = -matrix.topRightCorner(size, size);
      } else {
        matrix.template triangularView<Eigen::StrictlyUpper>() = matrix.transpose();
      }
      multiply(strided(matrix), strided(columns), half.data(), length);
      for (Index row = 0; row < size; row += step) {
        const Index rows = std::min(step, size - row);
        multiply(strided(columns.middleCols(row, rows)).transposed(),
                 strided(half.leftCols(is_complex() ? size : row + rows)), &matrix(row, 0), length);
      }
    }
    for_each_entry(width, [&](Sum& value, Index place, Index n) {
      entries_.data()[offsets_[place] + first + n] = static_cast<Real>(value);
    });
  }
}

template <typename Real>
void CongruenceOf<Real>::reorder(const std::vector<Index>& order) {
  for (Index n = 0; n < data_.size; ++n) {
    Index source = order[n];
    while (source < n) source = order[source];  // follow the earlier swaps
    if (source != n) swap_columns(n, source);
  }
}

template <typename Real>
void CongruenceOf<Real>::swap_columns(Index i, Index j) {
  basis_[i].swap(basis_[j]);
  entries_[i].swap(entries_[j]);
  const auto swap = [&](Real* one, Real* other) {
    std::swap_ranges(one, one + data_.count, other);
  };
  if (is_complex()) swap(row_of(i, j), row_of(j, i));
  for (Index row = 0; row < data_.size; ++row) {
    if (row == i || row == j) continue;
    swap(row_of(row, i), row_of(row, j));
    if (is_complex()) swap(row_of(i, row), row_of(j, row));
  }
}

template <typename Real>
void CongruenceOf<Real>::multiply_by_i(Index column) {
  auto parts = basis_[column];
  parts.head(data_.size).swap(parts.tail(data_.size));
  parts.head(data_.size) *= -1;
  loops_.turn_phase(packed(), column);
}

template <typename Real>
const RowsOf<Real>& CongruenceOf<Real>::rounded(const Rows& weights) {
  if constexpr (std::is_same_v<Real, double>) {
    return weights;
  } else {
    for (Index row = 0; row < weights.count(); ++row) rounded_[row] = weights[row].cast<Real>();
    return rounded_;
  }
}

template class CongruenceOf<float>;
template class CongruenceOf<double>;

const simd::Schedule& schedule_of(const simd::Tile& tile) {
  static constexpr auto schedules =
      all_schedules(std::make_integer_sequence<Index, (simd::block + 1) * (simd::block + 1)>{});
  return schedules[tile.first_count * (simd::block + 1) + tile.second_count];
}

}  // namespace bayesjd::internal

// A whitened recording cut into frequency bands or time blocks. Each sample counts once in each.
// The functions work in the memory of the samples that they are given, since recordings are large.
#pragma once

#include <array>
#include <span>

#include "bayesjd/core/types.hpp"

namespace bayesjd::internal {

// Frequencies in cycles a sample, from 0 to 1/2.
using Band = std::array<double, 2>;

// The covariance of a slice is the mean square of its rows.
struct Slices {
  Matrices covariances() const;
  Array sizes() const;

  // Returns the sum of the outer products of those rows.
  Matrix squares_of(std::span<const Index> some) const;

  Matrix rows;
  std::vector<Index> times;                 // for each row, the sample around which it lies
  std::vector<std::vector<Index>> members;  // each slice's rows
  std::vector<Band> bands;                  // of bands only
};

// At most `count` bands within `range`, narrower where there is more power. Frequencies with hardly
// any power are left out, since rounding would count there as much as signal does elsewhere.
// `starts` are those of the unbroken stretches.
Slices frequency_bands(Matrix white, const std::vector<Index>& starts, Index count,
                       const Band& range);

// The blocks have equal length. Those in which no channel moves, as in a dropout, are left out.
Slices time_blocks(Matrix white, Index count);

// Returns the number of time blocks, up to `most`, that best captures the changes in power. It is 0
// if blocks differ no more than in a stationary recording, since they would then add only noise.
Index useful_blocks(Slices bands, Index most);

}  // namespace bayesjd::internal

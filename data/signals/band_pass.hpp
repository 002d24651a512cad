// Zero-phase Butterworth filters: band-pass, high-pass and low-pass.
#pragma once

#include <optional>

#include "bayesjd/core/types.hpp"

namespace bayesjd::internal {

// The frequencies to keep, in Hz. Without an edge, all on that side are kept.
struct Passband {
  bool empty() const { return !low && !high; }

  // As fractions of the sample rate.
  double lowest(double rate) const { return low.value_or(0) / rate; }
  double highest(double rate) const { return high ? *high / rate : 0.5; }

  // The share of all frequencies that pass, and so of the variance of white noise.
  double share(double rate) const { return 2 * (high.value_or(rate / 2) - low.value_or(0)) / rate; }

  std::optional<double> low;
  std::optional<double> high;
};

// Filters each column forwards and backwards at order 4, so that the gain is 1/2 at an edge. The
// edges are fractions of the sample rate. A `low` of 0 gives a low-pass, and a `high` of 1/2 a
// high-pass.
Matrix band_pass(const Matrix& samples, double low, double high);

}  // namespace bayesjd::internal

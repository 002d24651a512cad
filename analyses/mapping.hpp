// From B back to the users' channels.
#pragma once

#include "bayesjd/fit/result.hpp"
#include "bayesjd/signals/whitening.hpp"

namespace bayesjd::internal {

struct Mapped {
  std::optional<Estimate> filters;    // M x channels
  std::optional<Estimate> patterns;   // channels x M
  std::optional<Estimate> explained;  // K x M, each component's share of its group's variance
};

// The filters and patterns of a B that was fitted in whitened coordinates.
Mapped unwhitened(const Whitening& whitening, const Result& result);

}  // namespace bayesjd::internal

// Measures how well the direction of each component is determined.
#pragma once

#include "bayesjd/analyses/fit/result.hpp"

namespace bayesjd::internal {

// Applies `sphering`, unless it is empty, and scales the columns to unit length.
Matrix unit_directions(const Matrix& sphering, const Matrix& basis);

// Summarises the angles between each component's draws and its mode. All are NaN without draws.
struct Directions {
  Array sines;    // the root mean square
  Array cosines;  // the mean
};

Directions posterior_directions(const Result& result, const Matrix& sphering);

// Whether the result has more than its mode: draws, resamples or both.
inline bool has_intervals(const Result& result) {
  return result.draws.draws_per_chain() > 0 || result.check.resamples > 0;
}

// The M x N rows that project data onto the mode's components.
Matrix mode_filters(const Result& result);

}  // namespace bayesjd::internal

// How far the directions of the components are known.
#pragma once

#include "bayesjd/analyses/fit/result.hpp"

namespace bayesjd::internal {

// The columns at unit length, after `sphering` unless that is empty.
Matrix unit_directions(const Matrix& sphering, const Matrix& basis);

// Of the angles between each component's draws and its mode. NaN without draws.
struct Directions {
  Array sines;    // the root mean square
  Array cosines;  // the mean
};

Directions posterior_directions(const Result& result, const Matrix& sphering);

// The M x N rows that project data onto the mode's components.
Matrix mode_filters(const Result& result);

}  // namespace bayesjd::internal

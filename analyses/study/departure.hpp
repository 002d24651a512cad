// How far each unit's own patterns lie from the shared ones.
#pragma once

#include "bayesjd/data/observations/design.hpp"
#include "bayesjd/data/signals/whitening.hpp"

namespace bayesjd::internal {

// Units x components, in degrees. A unit's own pattern is the covariance, in its data, of the
// channels with the shared filter's output. Angles are taken after the whitening, as all sds are.
Matrix departures(const Matrices& matrices, const Levels& units, const Whitening& whitening,
                  const Matrix& filters, const Matrix& patterns);

// The units whose angle stands out from the others', the farthest first.
std::vector<Index> far_units(const Vector& degrees);

// Those units, as in: "s07" (33 degrees) and "s02" (30 degrees). It is empty if there are none.
std::string far_units_in_words(const Vector& degrees, const Levels& units);

}  // namespace bayesjd::internal

// What the values themselves say of the precision that they were stored in.
#pragma once

#include "bayesjd/core/types.hpp"

namespace bayesjd::internal {

// The relative spacing of the narrowest of half, single and double precision that holds every
// value. Whole numbers count as exact. Going by the values also finds single-precision data that
// was widened before it was saved.
double stored_precision(const Matrices& matrices);

// The root mean square of the place value of the last decimal digit, as for values that were once
// text.
double decimal_step(const Vector& values);

// The relative error of an entry, from its binary or its decimal digits.
double entry_precision(const Matrices& matrices);

// Whether the matrix equals its transpose but for rounding at that precision.
bool is_symmetric(const Matrix& matrix, double precision);

bool all_symmetric(const Matrices& matrices);

}  // namespace bayesjd::internal

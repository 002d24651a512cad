// Infers from the values themselves the precision in which they were stored.
#pragma once

#include "bayesjd/core/types.hpp"

namespace bayesjd::internal {

// Returns the machine epsilon of the narrowest of half, single and double precision that holds
// every value; whole numbers count as exact. Looking at the values, not at the file's type, also
// detects single-precision data that was saved as doubles.
double stored_precision(const Matrices& matrices);

// For values that were once rounded to decimal text, returns the place value of the last digit (its
// root mean square over the values). Returns 0 if they have full precision.
double decimal_step(const Vector& values);

// Estimates the relative rounding error of an entry from the binary or decimal digits in use.
double entry_precision(const Matrices& matrices);

// Whether the matrix is symmetric, apart from rounding errors at the given relative precision.
bool is_symmetric(const Matrix& matrix, double precision);

bool all_symmetric(const Matrices& matrices);

}  // namespace bayesjd::internal

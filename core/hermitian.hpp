// Takes complex Hermitian matrices to the real arrays that are fitted.
#pragma once

#include "bayesjd/core/algebra.hpp"

namespace bayesjd::internal {

// Refuses matrices that are not finite and Hermitian.
void check_hermitian(const Matrices& real, const Matrices& imaginary);

// Returns the real form of each matrix, or its real part if `algebra` is real. If there are no
// imaginary parts, they count as zero.
Matrices hermitian_forms(Matrices real, const Matrices& imaginary, const Algebra& algebra);

// The way back. Real parts get the imaginary part 0.
ComplexMatrix hermitian_matrix(const Matrix& form, const Algebra& algebra);

}  // namespace bayesjd::internal

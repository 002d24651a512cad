// Eigen's heavy routines, compiled once so that a rebuild stays short.
#pragma once

#include "bayesjd/core/types.hpp"

namespace bayesjd::internal {

Matrix product(const Matrix& left, const Matrix& right);

Matrix pseudo_inverse(const Matrix& matrix);

struct Spectrum {
  Vector values;  // rising
  Matrix vectors;
};

Spectrum symmetric_eigen(const Matrix& matrix);

// Modified Gram-Schmidt, in place and without allocation.
void orthonormalise(Eigen::Ref<Matrix> columns);

}  // namespace bayesjd::internal

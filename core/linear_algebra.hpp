// Eigen's heavy routines, compiled once so that a rebuild stays short.
#pragma once

#include "bayesjd/core/types.hpp"

namespace bayesjd::internal {

Matrix product(const Matrix& left, const Matrix& right);

Matrix pseudo_inverse(const Matrix& matrix);

}  // namespace bayesjd::internal

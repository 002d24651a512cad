// The eigendecomposition of a symmetric matrix, compiled once.
#pragma once

#include "bayesjd/core/types.hpp"

namespace bayesjd::internal {

struct Spectrum {
  Vector values;  // in ascending order
  Matrix vectors;
};

Spectrum symmetric_eigen(const Matrix& matrix);

}  // namespace bayesjd::internal

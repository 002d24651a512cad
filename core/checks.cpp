#include "bayesjd/core/checks.hpp"

#include <cmath>

#include "bayesjd/core/message.hpp"
#include "bayesjd/core/platform/limits.hpp"

namespace bayesjd::internal {

void check_matrices(const Matrices& matrices) {
  if (matrices.empty() || matrices[0].size() == 0)
    refuse("there are no matrices; give at least one");
  const Index size = matrices[0].rows();
  check_dimensions(size, std::ssize(matrices));
  for (std::size_t k = 0; k < matrices.size(); ++k) {
    const Matrix& matrix = matrices[k];
    if (matrix.rows() != size || matrix.cols() != size) {
      refuse("matrix ", k + 1, " is ", matrix.rows(), " x ", matrix.cols(), ", not ", size, " x ",
             size, "; give square matrices of one size");
    }
    if (matrix.allFinite()) continue;
    for (Index entry = 0; entry < matrix.size(); ++entry) {
      const double value = matrix(entry / size, entry % size);
      if (std::isfinite(value)) continue;
      refuse("matrix ", k + 1, ", row ", entry / size + 1, ", column ", entry % size + 1,
             " (counting from 1) is ", std::isnan(value) ? "NaN" : "infinity",
             "; correct the value or remove that matrix");
    }
  }
}

void check_components(Index components, Index size) {
  if (components >= 1 && components <= size) return;
  refuse("model.components is ", components, ", but the matrices are ", size, " x ", size,
         "; use 1 to ", size, ", or \"all\"");
}

}  // namespace bayesjd::internal

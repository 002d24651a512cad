// B is defined only up to the signs and order of its columns; alignment picks one copy.
#pragma once

#include <vector>

#include "bayesjd/core/types.hpp"

namespace bayesjd::internal {

// For each row of a square matrix, a different column, such that the total is greatest.
std::vector<Index> best_assignment(const Matrix& benefit);

// For each column of `gain`, the row that is matched to it. No scaling of either changes the match.
std::vector<Index> scale_free_match(const Matrix& gain);

class Aligner {
 public:
  explicit Aligner(const Matrix& reference);

  // Reorders and flips the columns of a row-major N x M draw to best match the reference, and
  // carries its row-major K x M eigenvalues along.
  void align(double* basis, double* eigenvalues, Index count);

 private:
  void reorder(double* rows, Index count, bool flip);

  RowMatrix reference_;
  std::vector<Index> source_;  // the draw's column for each of the reference's; kept as a guess
  Vector cosine_;
  Vector row_;
};

}  // namespace bayesjd::internal

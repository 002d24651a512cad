// Components have no order and no sign of their own, so each draw is given those of the mode.
#pragma once

#include "bayesjd/engine/schema.hpp"

namespace bayesjd::internal {

class Aligner {
 public:
  // `reference` is the mode's B. The schema must outlive the aligner.
  Aligner(const Schema& schema, const Matrix& reference);

  // Reorders every stored field that has a component axis, and flips those that have a symmetry.
  void align(double* record);

 private:
  void match_by_cosines(const double* record);
  void match_by_filters(const double* record);

  const Schema& schema_;
  RowMatrix reference_;
  std::vector<Index> source_;  // the draw's component for each of the reference's
  Vector agreement_;           // of each such pair; it is negative if their signs differ
  Vector moved_;
};

}  // namespace bayesjd::internal

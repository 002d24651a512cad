// Matches each draw's components to the mode's, since their order and their signs or phases are
// arbitrary.
#pragma once

#include "bayesjd/engine/schema.hpp"

namespace bayesjd::internal {

class Aligner {
 public:
  // `reference` is the mode's B. The schema must outlive the aligner.
  Aligner(const Schema& schema, const Matrix& reference);

  // Reorders every stored field that has a component axis, and flips or turns those that have a
  // symmetry.
  void align(double* record);

 private:
  void match_by_cosines(const double* record);
  void match_by_probes(const double* record);
  void turn_phases(const Field& field, double* record) const;

  const Schema& schema_;
  RowMatrix reference_;        // in its real form
  std::vector<Index> source_;  // for each reference component, the draw's matching component
  // Each match's inner product, with the reference on the left, and stacked if it is complex. It
  // is negative if the signs differ.
  Vector agreement_;
  Vector moved_;
};

}  // namespace bayesjd::internal

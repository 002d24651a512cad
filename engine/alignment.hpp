// Matches each draw's components to the mode's, since their order and signs are arbitrary.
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
  void match_by_probes(const double* record);

  const Schema& schema_;
  RowMatrix reference_;
  std::vector<Index> source_;  // for each reference component, the draw's matching component
  Vector agreement_;           // each match's similarity, negative if the signs differ
  Vector moved_;
};

}  // namespace bayesjd::internal

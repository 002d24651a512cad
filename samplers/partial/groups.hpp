// The covariances whose sharing is in question, with what the prior and the fits derive from them.
#pragma once

#include "bayesjd/core/types.hpp"

namespace bayesjd::internal {

struct Covariances {
  Index size() const { return matrices[0].rows(); }
  Index count() const { return freedom.size(); }

  // Returns the mean of the matrices, each times its factor, weighted by the degrees of freedom.
  Matrix pooled(const Array& factors) const;

  Matrices matrices;
  Array freedom;
};

struct Groups {
  Groups(const Matrices& matrices, const Array& freedom);

  // Whether doubles can hold the least variance of every matrix beside its greatest.
  bool are_well_conditioned() const;

  Covariances observed;
  Matrix pooled;                // the prior's scale
  std::vector<Index> singular;  // the groups that have no variance in some direction

  // What the modes are fitted to. A singular group's likelihood has no maximum, so here it has one
  // more degree of freedom's worth of the pooled covariance. The other groups are as observed.
  Covariances regular;
};

}  // namespace bayesjd::internal

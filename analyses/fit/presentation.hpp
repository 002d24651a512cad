// What an analysis tells the fit about its matrices.
#pragma once

#include "bayesjd/analyses/fit/units.hpp"
#include "bayesjd/samplers/model_kind.hpp"

namespace bayesjd::internal {

struct Presentation : Reporting {
  // The whitening that a resample must make anew. A model with filters of its own needs none.
  const Whitening* whitening_for(const Schema& schema) const {
    return schema.has_filters() ? nullptr : whitening;
  }

  Matrix embedding;  // unless empty, orthonormal columns that take B to a larger space
  Units units;       // if it has no groups, each matrix is one unit
};

}  // namespace bayesjd::internal

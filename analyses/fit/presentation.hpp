// What an analysis tells the fit about its matrices.
#pragma once

#include "bayesjd/analyses/fit/units.hpp"
#include "bayesjd/core/linear_algebra.hpp"
#include "bayesjd/samplers/model_kind.hpp"

namespace bayesjd::internal {

struct Presentation : Reporting {
  // The whitening that a resample must make anew. An equivariant model needs none.
  const Whitening* whitening_for(const Schema& schema) const {
    return schema.is_equivariant() ? nullptr : whitening;
  }

  // The sign that each column of the mode's B gets, so that its largest embedded entry is positive.
  Vector signs_of(const Matrix& basis) const {
    if (embedding.size() == 0) return Vector::Ones(basis.cols());
    const Matrix wide = product(embedding, basis);
    return Vector::NullaryExpr(wide.cols(), [&](Index m) { return leading_sign(wide.col(m)); });
  }

  Matrix embedding;  // unless empty, orthonormal columns that take B to a larger space
  Matrix start;      // unless empty, filters from which the search for the mode must start
  Units units;       // if it has no groups, each matrix is one unit
};

}  // namespace bayesjd::internal

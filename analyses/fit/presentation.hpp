// What an analysis tells the fit about its matrices.
#pragma once

#include "bayesjd/analyses/fit/units.hpp"
#include "bayesjd/samplers/model_kind.hpp"

namespace bayesjd::internal {

struct Presentation : Reporting {
  Matrix embedding;  // unless empty, orthonormal columns that take B to a larger space
  Units units;       // if it has no groups, each matrix is one unit
};

}  // namespace bayesjd::internal

// What an analysis tells the fit about its matrices.
#pragma once

#include "bayesjd/analyses/fit/units.hpp"
#include "bayesjd/samplers/model_kind.hpp"

namespace bayesjd::internal {

struct Presentation : Reporting {
  Matrix embedding;  // unless empty, orthonormal columns that take B to a larger space
  Units units;       // without groups, the matrices themselves are the units
};

}  // namespace bayesjd::internal

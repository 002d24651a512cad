// A finished fit, with all that its files and its closing table are made from.
#pragma once

#include "bayesjd/analyses/analysis.hpp"

namespace bayesjd::internal {

struct Outcome {
  Dataset dataset;
  Result result;
  Mapped mapped;
  Path folder;
  double seconds = 0;
};

}  // namespace bayesjd::internal

// A finished fit, with all that its files and its closing table are made from.
#pragma once

#include "bayesjd/analyses/common/analysis.hpp"

namespace bayesjd::internal {

struct Outcome : Findings {
  Dataset dataset;
  std::string fitted_config;  // JSON: the keys that define the model of the dataset's matrices
  Path folder;
  double seconds = 0;
};

}  // namespace bayesjd::internal

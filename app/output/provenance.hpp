// The inputs and settings of a result, as its report lists them.
#pragma once

#include "bayesjd/app/output/report/page.hpp"

namespace bayesjd::internal {

struct Provenance {
  std::string name;
  std::vector<std::string> inputs;
  TextTable chosen;  // the keys that differ from their defaults, with their values
  TextTable all;
};

}  // namespace bayesjd::internal

// What a fit found, and whether to worry. The terminal and the report both open with this.
#pragma once

#include "bayesjd/app/output/outcome.hpp"

namespace bayesjd::internal {

struct Finding {
  explicit Finding(const Outcome& outcome);

  std::vector<std::string> lines;     // what was found, and then where the intervals come from
  std::vector<std::string> warnings;  // those that need action
  std::vector<std::string> notes;     // the other warnings
  bool is_firm;  // some component is found, its intervals hold, and nothing needs action
};

}  // namespace bayesjd::internal

// One component over the channels, with the uncertainty that is to be reported.
#pragma once

#include <string>
#include <vector>

#include "bayesjd/core/types.hpp"

namespace bayesjd::internal {

struct ChannelValues {
  std::string title;
  std::string spread;  // "robust" or "posterior"; empty if there are no intervals
  std::string unit;
  std::vector<std::string> names;
  Vector mode;
  Vector sd;
  Vector lower;
  Vector upper;
  bool is_size = false;  // whether the values cannot be negative
};

}  // namespace bayesjd::internal

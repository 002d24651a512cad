#include "bayesjd/app/jobs/experiments/experiment_results.hpp"

namespace bayesjd::internal {

std::string Setting::label(std::size_t first) const {
  std::string words;
  for (std::size_t n = first; n < levels.size(); ++n) words += (n == first ? "" : ", ") + levels[n];
  return words;
}

}  // namespace bayesjd::internal

// The plots on the card of a study's component.
#pragma once

#include "bayesjd/app/output/outcome.hpp"
#include "bayesjd/app/output/report/plot.hpp"

namespace bayesjd::internal {

// The effects with their intervals, and the units' powers along the variable of the strongest.
std::vector<Plot> study_plots(const Outcome& outcome, Index component);

}  // namespace bayesjd::internal

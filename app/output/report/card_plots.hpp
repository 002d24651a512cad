// The small plots that stand beside one component's pattern.
#pragma once

#include "bayesjd/app/output/outcome.hpp"
#include "bayesjd/app/output/report/plot.hpp"

namespace bayesjd::internal {

// Returns the plots that suit the analysis: a source's spectrum and an excerpt of it, or else the
// held-out classes (if any) and the eigenvalues.
std::vector<Plot> card_plots(const Outcome& outcome, Index component);

}  // namespace bayesjd::internal

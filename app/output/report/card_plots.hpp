// The small plots that stand beside one component's pattern.
#pragma once

#include "bayesjd/app/output/outcome.hpp"
#include "bayesjd/app/output/report/plot.hpp"

namespace bayesjd::internal {

// Those that suit the analysis: a source's spectrum and a stretch of it, the classes out of sample,
// or the eigenvalues.
std::vector<Plot> card_plots(const Outcome& outcome, Index component);

}  // namespace bayesjd::internal

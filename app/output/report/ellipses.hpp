// Draws the groups' covariances as ellipses, in planes that show what they share and what not.
#pragma once

#include "bayesjd/app/output/outcome.hpp"
#include "bayesjd/app/output/report/page.hpp"

namespace bayesjd::internal {

// Adds the plots, and a paragraph on how to read them.
void add_ellipses(Page& page, const Outcome& outcome);

}  // namespace bayesjd::internal

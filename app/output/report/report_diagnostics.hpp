// The collapsed diagnostics section of a report: whole arrays, residuals and the chains.
#pragma once

#include "bayesjd/app/output/outcome.hpp"
#include "bayesjd/app/output/report/page.hpp"

namespace bayesjd::internal {

void add_diagnostics(Page& page, const Outcome& outcome);

}  // namespace bayesjd::internal

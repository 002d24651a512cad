// Writes report.html: a summary in words, a card for each leading component, and the diagnostics.
#pragma once

#include "bayesjd/app/output/outcome.hpp"
#include "bayesjd/app/output/provenance.hpp"

namespace bayesjd::internal {

std::string render_report(const Provenance& provenance, const Outcome& outcome);

}  // namespace bayesjd::internal

// Writes the files of a fit.
#pragma once

#include "bayesjd/output/outcome.hpp"
#include "bayesjd/output/provenance.hpp"
#include "bayesjd/output/result_folder.hpp"

namespace bayesjd::internal {

// All but run.json.
void write_result(const Provenance& provenance, const Outcome& outcome, const ResultFolder& folder);

}  // namespace bayesjd::internal

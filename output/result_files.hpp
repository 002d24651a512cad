// Writes the files of a fit.
#pragma once

#include "bayesjd/engine/record.hpp"
#include "bayesjd/output/outcome.hpp"
#include "bayesjd/output/provenance.hpp"
#include "bayesjd/output/result_folder.hpp"

namespace bayesjd::internal {

// All but run.json. Of the draws, those that are `kept`.
void write_result(const Provenance& provenance, const Outcome& outcome,
                  const std::vector<StoredField>& kept, const ResultFolder& folder);

}  // namespace bayesjd::internal

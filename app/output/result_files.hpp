// Writes the files of a fit.
#pragma once

#include "bayesjd/app/output/outcome.hpp"
#include "bayesjd/app/output/provenance.hpp"
#include "bayesjd/app/output/result_folder.hpp"
#include "bayesjd/engine/schema.hpp"

namespace bayesjd::internal {

// Writes every file except run.json. Draws are written only for the fields in `kept`.
void write_result(const Provenance& provenance, const Outcome& outcome,
                  const std::vector<Field>& kept, const ResultFolder& folder);

// Whether the fitted matrices are kept, as they are if all the draws are. Together those give each
// matrix's log-likelihood.
bool keeps_matrices(const Outcome& outcome, const std::vector<Field>& kept);

// Returns the map from the rows of B to those of the matrices. It is empty if they are the same.
Matrix fitted_axes(const Outcome& outcome);

// The fields of the outcome's resamples, each named as its estimate in result.json.
std::vector<Field> resampled_fields(const Outcome& outcome);

}  // namespace bayesjd::internal

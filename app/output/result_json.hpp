// The content of result.json.
#pragma once

#include "bayesjd/app/output/outcome.hpp"
#include "bayesjd/data/formats/json.hpp"

namespace bayesjd::internal {

// The mean, or the mode where there are no draws.
const Matrix& centre_of(const Estimate& estimate);

// The map by which the model chose to whiten plain matrices, or nothing.
Matrix model_whitening(const Outcome& outcome);

// Rounds to whole per cents, so that a table and a sentence cannot round one support differently.
double rounded_support(const ModelResult& model);

// The output holds nothing that depends on time, threads or paths.
Json result_to_json(const Outcome& outcome);

// Returns the first fields of result.json: the selected M, the warnings and the check.
Json summary_to_json(const Result& result);

// Returns the Amari index of an estimate of B, if the true B is known and has as many columns.
std::optional<double> amari_against_truth(const Matrix& estimate, const Dataset& dataset);

}  // namespace bayesjd::internal

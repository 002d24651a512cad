// The words and tables that the terminal and the report share.
#pragma once

#include "bayesjd/app/output/outcome.hpp"
#include "bayesjd/app/output/report/page.hpp"

namespace bayesjd::internal {

// What was fitted, in one line.
std::string describe_data(const Outcome& outcome);

TextTable model_table(const Result& result);

// Sentences that explain the marks in that table.
std::vector<std::string> model_table_notes(const Result& result);

// These two are cpca's tables of variables by components, and of groups by components.
TextTable loading_table(const Estimate& basis, const std::vector<std::string>& variables);
TextTable share_table(const Estimate& shares, const std::vector<std::string>& groups);

// Returns one sentence for each Amari index, of the posterior and of the point estimators.
std::vector<std::string> comparisons(const Outcome& outcome);

}  // namespace bayesjd::internal

// The words and tables that the terminal and the report share.
#pragma once

#include "bayesjd/app/output/outcome.hpp"
#include "bayesjd/app/output/report/page.hpp"

namespace bayesjd::internal {

// What was fitted, in one line.
std::string describe_data(const Outcome& outcome);

TextTable model_table(const Result& result);
TextTable component_table(const Outcome& outcome);

// Of cpca: variables by components, and groups by components.
TextTable loading_table(const Estimate& basis, const std::vector<std::string>& variables);
TextTable share_table(const Estimate& shares, const std::vector<std::string>& groups);

// The check's verdict, and on a line of its own what holds out of sample.
std::string check_in_words(const Outcome& outcome);

// Without the one that repeats that verdict.
std::vector<std::string> other_warnings(const Result& result);

// The truth's and the point estimators' Amari indices, a sentence each.
std::vector<std::string> comparisons(const Outcome& outcome);

// What M = 0 means.
std::string no_components_in_words(const Outcome& outcome);

}  // namespace bayesjd::internal

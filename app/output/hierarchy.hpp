// The table and the sentences of a fit of Flury's hierarchy.
#pragma once

#include "bayesjd/app/output/outcome.hpp"
#include "bayesjd/app/output/report/page.hpp"

namespace bayesjd::internal {

TextTable level_table(const Result& result);

// Says how to read that table.
std::string level_table_note(const Result& result);

// Says what the covariances share at the selected level.
std::string sharing_in_words(const Outcome& outcome);

// Names the levels that the other criteria prefer. It is empty if they all agree.
std::string other_choices_in_words(const Result& result);

}  // namespace bayesjd::internal

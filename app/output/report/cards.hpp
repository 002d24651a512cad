// One card for each component: what it looks like, what it does, and how sure that is.
#pragma once

#include "bayesjd/app/output/outcome.hpp"
#include "bayesjd/app/output/report/page.hpp"

namespace bayesjd::internal {

// The leading ones, and more of them folded away.
void add_cards(Page& page, const Outcome& outcome);

// The channels' names, or else "channel 1" and so on.
std::vector<std::string> channel_labels(const Outcome& outcome);

}  // namespace bayesjd::internal

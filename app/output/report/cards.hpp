// The report's card for each component, with its pattern, its role and its uncertainty.
#pragma once

#include "bayesjd/app/output/outcome.hpp"
#include "bayesjd/app/output/report/page.hpp"

namespace bayesjd::internal {

// Shows the scalp maps of all components side by side, if the channels have positions.
void add_overview(Page& page, const Outcome& outcome);

// Shows the cards of the leading components, and puts further ones in a collapsed section.
void add_cards(Page& page, const Outcome& outcome);

// The channels' names, or else "channel 1" and so on.
std::vector<std::string> channel_labels(const Outcome& outcome);

}  // namespace bayesjd::internal

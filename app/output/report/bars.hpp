// A component as named bars with their intervals, in SVG.
#pragma once

#include "bayesjd/app/output/report/channel_values.hpp"

namespace bayesjd::internal {

// Of many channels, only the largest entries are shown.
std::string render_bars(const ChannelValues& values);

}  // namespace bayesjd::internal

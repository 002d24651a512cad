// A component as named bars with their intervals, in SVG.
#pragma once

#include "bayesjd/app/output/report/channel_values.hpp"

namespace bayesjd::internal {

// If there are many channels, only those with the largest `sizes` are shown.
std::string render_bars(const ChannelValues& values, const Vector& sizes);

}  // namespace bayesjd::internal

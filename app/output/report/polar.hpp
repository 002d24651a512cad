// A complex component as the size and the phase of each of its entries.
#pragma once

#include "bayesjd/analyses/fit/result.hpp"
#include "bayesjd/app/output/report/channel_values.hpp"

namespace bayesjd::internal {

struct Polar {
  ChannelValues size;
  ChannelValues phase;  // in degrees, ahead of the channel in which the mode is largest
};

// The sds come from the resamples, or else from the draws. `described` has the titles and names.
Polar polar_form(const Result& result, Index component, const ChannelValues& described);

// The phase of each entry of stacked columns, in degrees.
Matrix phases_in_degrees(const Matrix& columns);

}  // namespace bayesjd::internal

// Tests whether a recording's sources come again when its halves in time are fitted on their own.
// Resamples cannot show that, since they mix all times and start from the mode.
#pragma once

#include "bayesjd/analyses/common/analysis.hpp"

namespace bayesjd::internal {

// Returns each source's least correlation with its match in the two halves. All are NaN if a half
// cannot be fitted. `filters` are the whole recording's, in its whitened coordinates.
Vector replication(const Matrix& filters, const Options& options, const Units& units);

}  // namespace bayesjd::internal

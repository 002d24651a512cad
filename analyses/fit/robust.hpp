// Checks a fit against the actual scatter of its data, and computes the robust intervals.
#pragma once

#include "bayesjd/analyses/fit/bootstrap.hpp"
#include "bayesjd/analyses/fit/result.hpp"

namespace bayesjd::internal {

// Fills the result's `check`, and the robust fields of B, the filters and the eigenvalues where
// those apply. Warns of a matrix that dominates a component. `probe` may be null. The returned
// moves are empty unless the fit was resampled.
Moves check_fit(const Task& task, const ModeProbe* probe, const DrawStore& draws,
                const Presentation& presentation, std::optional<Index> resamples, Result& result);

// Sets the robust interval to the mode plus and minus 1.645 sd, or to the posterior's if no `sd`.
void set_robust(const Matrix& sd, Estimate& estimate);

// Returns a warning that names the units that dominate a component, if any do. `information` has a
// row for each unit, and `members` lists each group's rows.
std::optional<std::string> decisive_units(const Matrix& information,
                                          const std::vector<std::vector<Index>>& members,
                                          const std::function<std::string(Index unit)>& name);

}  // namespace bayesjd::internal

// Checks a fit against the real scatter of its data, and gives it intervals that hold.
#pragma once

#include "bayesjd/analyses/fit/bootstrap.hpp"
#include "bayesjd/analyses/fit/result.hpp"

namespace bayesjd::internal {

// Fills the result's `check`, and the robust fields of B and the eigenvalues where they have any.
// Adds a warning for a matrix that alone decides a component. The moves are empty unless it
// resampled. `probe` may be null.
Moves check_fit(const Task& task, const ModeProbe* probe, const DrawStore& draws,
                const Presentation& presentation, std::optional<Index> resamples, Result& result);

// The mode plus and minus 1.645 sd, or the posterior's figures if `sd` is empty.
void set_robust(const Matrix& sd, Estimate& estimate);

// A warning for the units that alone decide a component, if any do. `information` has a row for
// each unit, and `members` lists each group's rows.
std::optional<std::string> decisive_units(const Matrix& information,
                                          const std::vector<std::vector<Index>>& members,
                                          const std::function<std::string(Index unit)>& name);

}  // namespace bayesjd::internal

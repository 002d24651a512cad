// Checks a fit against the actual scatter of its data, and computes the robust intervals.
#pragma once

#include "bayesjd/analyses/fit/presentation.hpp"
#include "bayesjd/analyses/fit/result.hpp"
#include "bayesjd/engine/task.hpp"

namespace bayesjd::internal {

inline constexpr Index default_resamples = 100;

// Fills the result's `check` and `resamples`, and the robust fields of B, the filters and the
// eigenvalues where those apply. Warns of a matrix that dominates a component. `probe` may be null.
void check_fit(const Task& task, const ModeProbe* probe, const DrawStore& draws,
               const Presentation& presentation, std::optional<Index> resamples, Result& result);

// Each entry's sd over the result's resamples, for a field such as `&Schema::basis`. It is empty if
// there are no resamples.
Matrix resampled_sd(const Result& result, const Field& (Schema::*field_of)() const);

// Sets the robust interval to the mode plus and minus 1.645 sd, or to the posterior's if no `sd`.
void set_robust(const Matrix& sd, Estimate& estimate);

// Variances are skewed, so this makes their intervals symmetric in the logarithm.
void set_robust_variances(const Matrix& sd, Estimate& estimate);

// Returns a warning that names the units that dominate a component, if any do. `information` has a
// row for each unit, and `members` lists each group's rows.
std::optional<Warning> decisive_units(const Matrix& information,
                                      const std::vector<std::vector<Index>>& members,
                                      const std::function<std::string(Index unit)>& name);

}  // namespace bayesjd::internal

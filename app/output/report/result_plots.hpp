// The plots of one fit.
#pragma once

#include "bayesjd/analyses/common/analysis.hpp"
#include "bayesjd/app/output/report/plot.hpp"

namespace bayesjd::internal {

// `chains` is draws x chains. Long chains are thinned to what a plot can show.
Plot trace_plot(const Matrix& chains, const std::string& quantity);

// Plots each chain's share of draws in each decile of all draws. The lines are flat if chains mix.
Plot rank_plot(const Matrix& chains, const std::string& quantity);

// How much of each matrix lies off the common diagonal, at the mode.
Plot residual_plot(const Dataset& dataset, const Result& result);

// BIC against M; or the evidence if there is one, with -BIC / 2 beside it.
Plot criterion_plot(const Result& result);

// Plots eigenvalues with 90% intervals, against the component for groups and otherwise the matrix.
Plot eigenvalue_plot(const Dataset& dataset, const Result& result);

// Returns scatter plots of the groups: in the true sources if they are known, in the last two
// channels of a table, and in two fitted components.
std::vector<Plot> scatter_plots(const Dataset& dataset, const Projection& projection);

}  // namespace bayesjd::internal

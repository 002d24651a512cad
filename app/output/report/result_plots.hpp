// The plots of one fit.
#pragma once

#include "bayesjd/analyses/common/analysis.hpp"
#include "bayesjd/app/output/report/plot.hpp"

namespace bayesjd::internal {

// Of draws x chains. Long chains are thinned to what a plot can show.
Plot trace_plot(const Matrix& chains, const std::string& quantity);

// Each chain's share of its draws in each tenth of all draws. Chains that mix lie level.
Plot rank_plot(const Matrix& chains, const std::string& quantity);

// How much of each matrix lies off the common diagonal, at the mode.
Plot residual_plot(const Dataset& dataset, const Result& result);

// BIC against M; or the evidence if there is one, with -BIC / 2 beside it.
Plot criterion_plot(const Result& result);

// By component for groups, and else by matrix, with 90% intervals.
Plot eigenvalue_plot(const Dataset& dataset, const Result& result);

// The groups in two dimensions: in the true sources if known, in the last two channels of a table,
// and after projection.
std::vector<Plot> scatter_plots(const Dataset& dataset, const Projection& projection);

}  // namespace bayesjd::internal

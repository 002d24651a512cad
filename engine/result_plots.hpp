// The plots of one fit.
#pragma once

#include "bayesjd/engine/result.hpp"
#include "bayesjd/io/plot.hpp"

namespace bayesjd::internal {

// Of draws x chains. Long chains are thinned to what a plot can show.
Plot trace_plot(const Matrix& chains, const std::string& quantity);

// -BIC / 2 against M, as an estimate of the log marginal likelihood.
Plot criterion_plot(const Result& result);

}  // namespace bayesjd::internal

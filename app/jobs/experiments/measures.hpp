// One run of an experiment, reduced to named numbers and to panels for its figures.
#pragma once

#include <map>

#include "bayesjd/analyses/fit/fit.hpp"
#include "bayesjd/app/output/report/plot.hpp"
#include "bayesjd/app/settings/config.hpp"

namespace bayesjd::internal {

struct Measured {
  std::vector<double> values;  // NaN where undefined, such as the Amari index for a wrong M
  bool converged = false;
  std::map<FigureKind, std::vector<Plot>> panels;
  std::string refusal;  // why the run has no result, if it has none
};

std::vector<std::string> default_measures(const Config& config);

// Refuses a name that this config cannot measure.
void check_measure(const Config& config, const std::string& name);

// Whether the measure is a proportion, so that replicates are summarised by their mean.
bool is_share(const std::string& name);

// Whether these measures or figures need the run to be resampled.
bool needs_resamples(const std::vector<std::string>& names, const std::vector<FigureKind>& figures);

// Runs on the caller's TBB threads.
Measured run_and_measure(Config config, const std::vector<std::string>& names,
                         const std::vector<FigureKind>& figures, const Hooks& hooks);

}  // namespace bayesjd::internal

// Decides whether the model fits, and words the verdict.
#pragma once

#include "bayesjd/analyses/fit/result.hpp"
#include "bayesjd/analyses/fit/units.hpp"
#include "bayesjd/samplers/mode_probe.hpp"

namespace bayesjd::internal {

// The results of the checks. A field is empty if its check was not made.
struct Observed {
  std::optional<LikelihoodRatio> test;
  std::optional<ScoreScatter> scatter;
  bool as_expected = false;  // the units scatter as the likelihood expects
  Vector eigenvalue_ratio;   // as `Check::sd_ratio`, for each component's eigenvalues
  Vector pattern_ratio;      // likewise for its pattern, which also reflects the source's power
};

// Sets `fits` and `verdict` from the rest of the result's check.
void judge(const Observed& observed, const Units& units, Result& result);

// Fails the check, and adds the clause to the verdict's reasons.
void add_fault(const std::string& clause, const Units& units, Result& result);

// Whether the ratios of actual to expected sd exceed 1 by enough to matter, and by more than
// chance. `error` is the standard error of one ratio's logarithm.
bool too_wide(std::vector<double> ratios, double error);

}  // namespace bayesjd::internal

// Decides whether the model fits, and words the verdict.
#pragma once

#include "bayesjd/analyses/fit/result.hpp"
#include "bayesjd/analyses/fit/units.hpp"
#include "bayesjd/samplers/mode_probe.hpp"

namespace bayesjd::internal {

// Resamples reproduce the posterior of a true model only to first order in the angles. Beyond a
// posterior sd of 10 degrees they are over a quarter wider, and at 14 nearly twice as wide. There
// no screen can foretell them, and their width is no sign of a misfit.
inline constexpr double most_sharp_sine = 0.17;

// The results of the checks. A field is empty if its check was not made.
struct Observed {
  std::optional<LikelihoodRatio> test;
  std::optional<ScoreScatter> scatter;
  bool passes_screen = false;  // the quick checks found no reason to resample
  Vector eigenvalue_ratio;     // as `Check::sd_ratio`, for each component's eigenvalues
  Vector pattern_ratio;        // likewise for its pattern, which also reflects the source's power
};

// Whether the units scatter as the model expects. If there are resamples, they alone decide.
std::optional<bool> judge_scatter(const Observed& observed, const Units& units, const Check& check);

// Whether the ratios of actual to expected sd exceed 1 by enough to matter, and by more than
// chance. `error` is the standard error of one ratio's logarithm.
bool too_wide(std::vector<double> ratios, double error);

// Sets `fits` and `verdict` from the rest of the check. Call it once, after all checks.
void give_verdict(const Units& units, Result& result);

}  // namespace bayesjd::internal

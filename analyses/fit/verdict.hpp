// Whether the model fits, decided and put in words.
#pragma once

#include "bayesjd/analyses/fit/result.hpp"
#include "bayesjd/analyses/fit/units.hpp"
#include "bayesjd/samplers/mode_probe.hpp"

namespace bayesjd::internal {

// What was learned about the fit. Each part is there only if it was made.
struct Observed {
  std::optional<LikelihoodRatio> test;
  std::optional<ScoreScatter> scatter;
  bool as_expected = false;  // the units scatter as the likelihood expects
  Vector eigenvalue_ratio;   // as `Check::sd_ratio`, for each component's eigenvalues
  Vector pattern_ratio;      // likewise; unlike a direction, a pattern holds its source's power
};

// Sets `fits` and `verdict` from the rest of the result's check.
void judge(const Observed& observed, const Units& units, Result& result);

// Fails the check, and adds the clause to the verdict's reasons.
void add_fault(const std::string& clause, const Units& units, Result& result);

// Whether real sds pass the expected ones by more than matters, and by more than chance. `error` is
// the standard error of one ratio's logarithm.
bool too_wide(std::vector<double> ratios, double error);

}  // namespace bayesjd::internal

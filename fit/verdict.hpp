// Whether the model fits, decided and put in words.
#pragma once

#include "bayesjd/fit/mode_probe.hpp"
#include "bayesjd/fit/result.hpp"
#include "bayesjd/fit/units.hpp"

namespace bayesjd::internal {

// What was learned about the fit. Each part is there only if it was made.
struct Observed {
  std::optional<LikelihoodRatio> test;
  std::optional<ScoreScatter> scatter;
  bool as_expected = false;  // the units scatter as the likelihood expects
  Vector eigenvalue_ratio;   // as `Check::sd_ratio`, for each component's eigenvalues
};

// Sets `fits` and `verdict` from the rest of the result's check.
void judge(const Observed& observed, const Units& units, Result& result);

// For a fault that an analysis finds later. The check fails, and the verdict starts with
// `sentence`.
void add_fault(const std::string& sentence, Result& result);

}  // namespace bayesjd::internal

// What the terms of a study do to each component's power.
#pragma once

#include "bayesjd/analyses/fit/result.hpp"
#include "bayesjd/analyses/fit/units.hpp"
#include "bayesjd/analyses/study/powers.hpp"
#include "bayesjd/analyses/study/terms.hpp"

namespace bayesjd::internal {

// Each is terms x components. The ratios are of power, and their intervals of 90%.
struct Effects {
  Matrix ratio;
  Matrix lower;
  Matrix upper;
  Matrix p_value;
};

struct StudyFindings {
  Matrix log_powers;  // matrices x components, corrected
  Effects effects;
  Matrix departure;  // units x components, in degrees
};

// `log_powers` are those of `powers` at the mode.
Effects estimate_effects(const StudyPlan& plan, const CorrectedPowers& powers,
                         const Matrix& log_powers, const Units& units, const Result& result,
                         std::uint64_t seed);

}  // namespace bayesjd::internal

// What the terminal and the report say of a study's effects, so that both say the same.
#pragma once

#include "bayesjd/app/output/outcome.hpp"

namespace bayesjd::internal {

// An effect counts as shown if its family-wise p is under this.
inline constexpr double study_level = 0.05;

// Null unless the outcome is a study with components and terms.
const Effects* effects_of(const Outcome& outcome);

// The strength of each term's effect on the component: higher for a lower p, and at equal p for an
// interval that is further from 1.
Vector effect_strengths(const Effects& effects, Index component);

// As in "0.72 (0.61 to 0.85)", with enough digits to show the interval.
std::string ratio_in_words(const Effects& effects, Index term, Index component);
std::string p_in_words(double p_value);

// A sentence on one term's effect on one component.
std::string effect_in_words(const Outcome& outcome, Index term, Index component);

// For each term, a paragraph on the components whose power it changes. Then some on how to read
// them.
std::vector<std::string> effects_in_words(const Outcome& outcome);

// The channel in which the component's pattern is largest.
std::string peak_channel(const Outcome& outcome, Index component);

}  // namespace bayesjd::internal

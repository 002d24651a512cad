// Turns the columns that design.effects names into the terms of a regression.
#pragma once

#include "bayesjd/data/observations/design.hpp"

namespace bayesjd::internal {

// A column of the design, for each matrix.
struct Variable {
  std::string name;
  std::vector<std::string> levels;  // the first is the baseline; a number has none
  Vector values;                    // the number, or the place of the level
};

struct Term {
  std::string name;  // such as "condition[task]", "age" or "condition[task]:age"
  Index effect;      // the terms of one column, or of one interaction, share this number
  std::vector<Index> variables;
  std::vector<Index> levels;  // of each of those; 0 for a number
  bool is_within = false;     // whether it varies within units
};

struct StudyPlan {
  Levels units;  // for each matrix
  std::vector<Variable> variables;
  std::vector<Term> terms;
  Matrix columns;  // matrices x terms
};

// `names` has one for each matrix, which is its own unit unless the design has units. Refuses
// effects that the design cannot show.
StudyPlan plan_study(const DesignConfig& config, const std::optional<Design>& design,
                     const std::vector<std::string>& names, std::vector<std::string>& notes);

}  // namespace bayesjd::internal
